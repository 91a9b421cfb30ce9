"""`make check-installs`: the last commit works when installed as a wheel and from a git URL. It needs only Python."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = """
generate batching --size tiny --out shop.json
solve shop.json --solver ppo-dispatch --samples 20 --out result.json --gantt gantt.png
check shop.json result.json
train shopgym/BatchingDispatch-v0 --size tiny --steps 8192 --out run
compare shop.json --solvers ppo-dispatch,ppo-operators,agent:run,exact --seeds 2 --seconds 0.3 --jobs 2 --out out
reproduce batching --quick --dry-run --out paper
"""
CHECKS = """
import sys, shopgym
from shopgym.agents.playing.shipped import shipped_agent
from shopgym.problems.registry import env_id, env_ids
assert shopgym.__file__.startswith(sys.prefix), shopgym.__file__
assert all(shipped_agent(*parts).env_id == env_id(*parts) for parts in env_ids().values())
shopgym.solve("ta001", "tuned", evaluations=100)
assert "failed" not in set(shopgym.load_comparison("out").runs["status"])
assert "Verdict" in open("out/report.html").read()
"""


def check(form: str, folder: Path) -> None:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        print("$", *command, flush=True)
        subprocess.run(list(map(str, command)), cwd=folder, env=environment, check=True)

    venv.create(folder / "env", with_pip=True)
    programs, source = folder / "env" / "bin", f"git+{ROOT.as_uri()}"
    if form == "wheel":
        run(programs / "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", "dist", source)
        [source] = folder.glob("dist/*.whl")
    run(programs / "pip", "install", "--quiet", "--no-compile", "--constraint", ROOT / "constraints.txt", source)
    for line in COMMANDS.strip().splitlines():
        run(programs / "shopgym", *line.split())
    run(programs / "python", "-c", CHECKS)


if __name__ == "__main__":
    for form in sys.argv[1:] or ["wheel", "git"]:
        with tempfile.TemporaryDirectory() as folder:
            check(form, Path(folder))
        print(f"{form}: ok")
