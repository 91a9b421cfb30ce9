"""`make check-lowest`: the tests pass with each dependency at the lowest version that we allow. It needs only Python.

The environment stays in `build/lowest`, and arguments go to pytest.
"""

import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def lowest_pins():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    requirements = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    return [f"{found[1]}=={found[2]}" for each in requirements if (found := re.match(r"(\S+?)>=([\d.]+)", each))]


if __name__ == "__main__":
    venv.create(home := ROOT / "build" / "lowest", with_pip=True)
    commands = (
        ["pip", "install", "--quiet", *lowest_pins(), "--editable", ".[test]"],
        ["pytest", *(sys.argv[1:] or ["--numprocesses", "2", "--dist", "worksteal"])],
    )
    for program, *arguments in commands:
        if status := subprocess.run([home / "bin" / program, *arguments], cwd=ROOT).returncode:
            sys.exit(status)
