"""The attention tutorial at full length: its network against each rule."""

import contextlib
import re
import tempfile
from pathlib import Path
from typing import Any

from common import header, line
from contests import verdict

if __name__ == "__main__":
    page = (Path(__file__).parent.parent / "docs" / "attention.md").read_text()
    names: dict[str, Any] = {"__name__": "__main__"}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
            exec(code, names)
    makespans = names["comparison"].runs.pivot(index="instance", columns="solver", values="makespan")
    header(*(f"`{rule}`" for rule in names["rules"]))
    line([verdict(100 * (1 - makespans["attention"] / makespans[rule]).to_numpy(), 1) for rule in names["rules"]])
