"""The tutorial at full length: its network against the rules and `policy`, on Taillard's job shops."""

import contextlib
import re
import tempfile
import time
from pathlib import Path
from typing import Any

from common import header, line

if __name__ == "__main__":
    page = (Path(__file__).parent.parent / "docs" / "tutorial.md").read_text(encoding="utf-8")
    network, *script = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    names: dict[str, Any] = {"__name__": "__main__"}
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("mine.py").write_text(network, encoding="utf-8")
        exec("".join(script), names)
    minutes = (time.perf_counter() - start) / 60
    means, pairs = names["comparison"].groups.iloc[-1], names["comparison"].statistics.pairs.set_index("rival")
    header("Solver", "Mean gap (%)", "The lead of `net`", "Shops won and lost", "p, with Holm's correction")
    line([f"`net`, after {minutes:.0f} minutes in all", f"{means['net']:.1f} ± {means['net sd']:.1f}", "", "", ""])
    for rival, pair in pairs.sort_values("lead").iterrows():
        lead = f"{pair['lead']:+.1f} ({pair['low']:+.1f} to {pair['high']:+.1f})"
        line([f"`{rival}`", f"{means[rival]:.1f}", lead, f"{pair['wins']}-{pair['losses']}", f"{pair['p_holm']:.1g}"])
