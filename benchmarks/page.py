"""Measures the tables of docs/benchmarks.md, saves them in `results/`, and writes them into the page.

By default it measures each table that has no result from the present code, so it goes on where it was interrupted.
"""

import argparse
import datetime
import hashlib
import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from pictures import PICTURES

HERE = Path(__file__).parent
ROOT = HERE.parent
PAGE = ROOT / "docs" / "benchmarks.md"
# The page says what is measured. A block opens with a table's name and its command.
BLOCK = re.compile(r"(<!-- ([\w-]+): (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
PRODUCT = ("api", "problems", "metaheuristics", "exact", "envs", "agents", "solvers", "evaluation", "scripts")
UNMEASURED = ":(exclude)evaluation/warming.py"  # no table runs `shopgym warm-up`
IMPORT = re.compile(r"^\s*(?:from|import) (\w+)", re.MULTILINE)
RUN_PAGES = {"attention.py": ["attention.md"]}


def result_path(name: str) -> Path:
    return HERE / "results" / f"{name}.json"


def sources(script: Path) -> set[Path]:
    """A script, the page whose code it runs, and what it imports from this folder. A package counts whole."""
    found = {script, *(PAGE.parent / page for page in RUN_PAGES.get(script.name, ()))}
    for name in IMPORT.findall(script.read_text("utf-8")):
        if (HERE / name).is_dir():
            found.add(HERE / name)
        elif (HERE / f"{name}.py").exists():
            found |= sources(HERE / f"{name}.py")
    return found


def code_digest(command: str) -> str:
    """Of the library, the versions that it runs on, and the sources of the command's script."""
    listing = ["git", "ls-files", *PRODUCT, UNMEASURED, "constraints.txt", *sources(HERE / command.split()[0])]
    paths = subprocess.run(listing, cwd=ROOT, check=True, capture_output=True, text=True).stdout.splitlines()
    return hashlib.sha256(b"".join((ROOT / path).read_bytes() for path in paths)).hexdigest()[:16]


def is_current(name: str, command: str) -> bool:
    saved = json.loads(result_path(name).read_text("utf-8")) if result_path(name).exists() else {}
    return (saved.get("command"), saved.get("code")) == (command, code_digest(command))


def measure(name: str, command: str) -> None:
    """The command must print one table."""
    print(f"{name}: {command}", flush=True)
    about, start = {"command": command, "code": code_digest(command), "date": str(datetime.date.today())}, time.time()
    script, *arguments = command.split()
    one_thread = os.environ | {"OMP_NUM_THREADS": "1"}
    call = [sys.executable, HERE / script, *arguments]
    printed = subprocess.run(call, env=one_thread, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    head, *rows = (line[2:-2].split(" | ") for line in printed.splitlines() if line.startswith("| "))
    if not rows or any(len(row) != len(head) for row in rows):
        sys.exit(f"{command} did not print one whole table:\n{printed}")
    result = about | {"seconds": round(time.time() - start), "table": [head, *rows]}
    result_path(name).parent.mkdir(exist_ok=True)
    result_path(name).write_text(json.dumps(result, indent=1, ensure_ascii=False) + "\n", "utf-8")


def table_of(name: str) -> list[list[str]]:
    return json.loads(result_path(name).read_text("utf-8"))["table"]


def written(block: Any) -> str:
    opening, name, command, ending = block.groups()
    if not result_path(name).exists():
        hint = f"To measure it, run `python benchmarks/page.py {name}`."
        return f"{opening}\nNo result is saved for this table. {hint}\n{ending}"
    cells = table_of(name)
    head, *rows = (f"| {' | '.join(row)} |\n" for row in cells)
    table = "".join([head, "|" + "---|" * len(cells[0]) + "\n", *rows])
    if name in PICTURES:
        picture = f"![{PICTURES[name].title}](images/benchmark-{name}.png)"
        table = f"{picture}\n\n<details><summary>The numbers</summary>\n\n{table}\n</details>\n"
    return f"{opening}\n{table}\nCommand: `python benchmarks/{command}`\n{ending}"


def main() -> None:
    commands = {name: command for _, name, command, _ in BLOCK.findall(PAGE.read_text("utf-8"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"measure just these, current or not: {', '.join(commands)}")
    parser.add_argument("--saved", action="store_true", help="measure nothing, and list the results from other code")
    given = parser.parse_args()
    if unknown := set(given.names) - commands.keys():
        parser.error(f"the page has no table called {', '.join(sorted(unknown))}")
    for name in given.names or [name for name, command in commands.items() if not is_current(name, command)]:
        if given.saved:
            print(f"{name} has no result from the present code")
        else:
            measure(name, commands[name])
    for name, picture in PICTURES.items():
        if result_path(name).exists():
            picture.draw(table_of(name), PAGE.parent / "images" / f"benchmark-{name}.png")
    PAGE.write_text(BLOCK.sub(written, PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
