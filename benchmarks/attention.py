"""The attention tutorial at full length: its time, and its network against each rule."""

import contextlib
import re
import tempfile
import time
from pathlib import Path
from typing import Any

from common import header, line
from contests import verdict

if __name__ == "__main__":
    page, start = (Path(__file__).parent.parent / "docs" / "attention.md").read_text(), time.perf_counter()
    names: dict[str, Any] = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
            exec(code, names)
    print(f"The whole page took {(time.perf_counter() - start) / 60:.1f} minutes.")
    makespans = names["comparison"].runs.pivot(index="instance", columns="solver", values="makespan")
    header("Rule", "The network's lead, in percent")
    for rule in names["rules"]:
        line([f"`{rule}`", verdict(100 * (1 - makespans["attention"] / makespans[rule]).to_numpy(), 1)])
