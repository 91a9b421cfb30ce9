"""Measures the tables of docs/benchmarks.md, saves them in `results/`, and writes them into the page.

By default it measures each table that is stale, so it goes on where it was interrupted.
"""

import argparse
import datetime
import json
import os
import platform
import re
import subprocess
import sys
import time
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from common import STATIC_PROBLEMS
from digests import digest
from pictures import PICTURES

from shopgym.problems.registry import problem_names
from shopgym.solvers.catalogue import entries

HERE = Path(__file__).parent
ROOT = HERE.parent
PAGE = ROOT / "docs" / "benchmarks.md"
# The page says what is measured. A block opens with a table's name and its command.
BLOCK = re.compile(r"(<!-- ([\w-]+): (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
# For each table of quality, patterns of the solvers that it rests on. The other tables are of speed.
# `papers` stands for each of the five papers' problems.
SOLVERS = {
    "solvers": [
        "papers auto",
        "papers anneal",
        "papers nsga2",
        "papers ppo-dispatch",
        "papers rule:shortlist",
        "papers rlbso",
        "papers hptsa",
        "papers nima",
        "papers caa",
        "papers gspae",
    ],
    "taillard": ["nowait auto", "nowait ig", "nowait rlbso"],
    "jobshop-peer": ["jobshop auto"],
    "jobshop-starts": ["jobshop auto", "jobshop tabu", "general auto", "general tabu"],
    "general-peer": ["general auto"],
    "general-dispatchers": ["general policy", "general ppo-dispatch", "general rule:*"],
    "proofs": ["batching exact", "batching auto", "batching nima"],
    "pymoo": ["batching nsga2"],
    "planning": ["planning exact", "planning auto", "planning rule:shortlist"],
    "dispatch": ["papers ppo-dispatch", "papers rule:*", "nowait neh"],
    "dispatchers": ["jobshop rule:shortlist", "jobshop ppo-dispatch", "jobshop policy"],
    "tutorial": ["jobshop rule:*", "jobshop tabu", "jobshop policy"],
    "operators": ["papers ppo-operators", "papers uniform", "papers ucb"],
    "q-learning": ["papers q-learning", "papers uniform", "papers ucb"],
    "control": ["papers control", "papers anneal", "papers tuned", "papers ucb", "papers ppo-operators"],
    "dynamic": ["dynamic policy", "dynamic ppo-dispatch", "dynamic rule:*"],
    "lookahead": ["dynamic policy", "dynamic lookahead", "dynamic replan", "dynamic rule:*"],
}


def result_path(name: str) -> Path:
    return HERE / "results" / f"{name}.json"


def saved_result(name: str) -> dict[str, Any]:
    return json.loads(result_path(name).read_text("utf-8"))


def machine() -> str:
    details = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    model = re.search(r"model name\s*: (.*)", details)
    return f"{model[1] if model else platform.processor()}, {os.cpu_count()} cores"


def solver_digests(name: str) -> dict[str, str]:
    names = [(problem, solver) for problem in problem_names() for solver in entries(problem)]
    patterns = [each.replace("papers", problem) for each in SOLVERS.get(name, []) for problem in STATIC_PROBLEMS]
    return {" ".join(each): digest(*each) for each in names if any(fnmatch(" ".join(each), one) for one in patterns)}


def why_stale(name: str, command: str) -> str | None:
    """A table of speed never is, but its stamp says how old it is. A few digests differ between kinds of machine."""
    if not result_path(name).exists():
        return "it has no result"
    saved = saved_result(name)
    if saved["command"] != command:
        return "its command has changed"
    changed = [solver for solver, now in solver_digests(name).items() if saved["solvers"].get(solver) != now]
    doubt = "" if saved["machine"] == machine() else ", or differ between the two kinds of machine"
    return f"the results of {', '.join(changed)} have changed{doubt}" if changed else None


def measure(name: str, command: str) -> None:
    """The command must print one table."""
    print(f"{name}: {command}", flush=True)
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], cwd=ROOT, text=True).strip()
    stamp = {"command": command, "commit": commit, "machine": machine(), "date": str(datetime.date.today())}
    script, *arguments = command.split()
    call, start = [sys.executable, HERE / script, *arguments], time.time()
    printed = subprocess.check_output(call, env=os.environ | {"OMP_NUM_THREADS": "1"}, encoding="utf-8")
    head, *rows = (line[2:-2].split(" | ") for line in printed.splitlines() if line.startswith("| "))
    if not rows or any(len(row) != len(head) for row in rows):
        sys.exit(f"{command} did not print one whole table:\n{printed}")
    result = stamp | {"seconds": round(time.time() - start), "solvers": solver_digests(name), "table": [head, *rows]}
    result_path(name).parent.mkdir(exist_ok=True)
    result_path(name).write_text(json.dumps(result, indent=1, ensure_ascii=False) + "\n", "utf-8")


def table_of(name: str) -> list[list[str]]:
    return saved_result(name)["table"]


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
    stamp = "Measured at commit {commit} on {machine}".format(**saved_result(name))
    return f"{opening}\n{table}\n{stamp}, by `python benchmarks/{command}`\n{ending}"


def main() -> None:
    commands = {name: command for _, name, command, _ in BLOCK.findall(PAGE.read_text("utf-8"))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"measure just these, stale or not: {', '.join(commands)}")
    parser.add_argument("--saved", action="store_true", help="measure nothing, and write the saved results")
    parser.add_argument("--stale", action="store_true", help="measure nothing, and say which tables are stale")
    given = parser.parse_args()
    if unknown := set(given.names) - commands.keys():
        parser.error(f"the page has no table called {', '.join(sorted(unknown))}")
    for name in [] if given.saved else given.names or commands:
        reason = "it was asked for" if given.names else why_stale(name, commands[name])
        if reason and given.stale:
            print(f"{name} is stale: {reason}")
        elif reason:
            measure(name, commands[name])
    for name, picture in PICTURES.items():
        if result_path(name).exists():
            picture.draw(table_of(name), PAGE.parent / "images" / f"benchmark-{name}.png")
    PAGE.write_text(BLOCK.sub(written, PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
