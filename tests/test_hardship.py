"""A machine with no home folder, two processes that compile at once, and a disk that fills up."""

import os
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import shopgym
from support import ROOT, tiny

SOLVE = "solve shop.json --solver random --evaluations 50 --out"


def start(line, most_bytes=resource.RLIM_INFINITY, **environment):
    return subprocess.Popen(
        [sys.executable, "-m", "shopgym", *line.split()],
        env={name: value for name, value in (os.environ | environment).items() if value is not None},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def ended(process):
    errors = process.communicate(timeout=600)[1]
    return process.returncode, errors


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file() and "logs" not in path.parts}


@pytest.fixture(autouse=True)
def shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tiny("batching").save("shop.json")


@pytest.mark.slow
def test_nothing_is_written_beside_the_code_or_needed_of_a_home_folder(tmp_path):
    """Permissions do not bind root, so the home is one that cannot exist, and the install is compared afterwards."""
    install = tmp_path / "site" / "shopgym"
    shutil.copytree(ROOT / "api", install)
    for folder in ("problems", "metaheuristics", "exact", "envs", "agents", "solvers", "evaluation", "scripts"):
        shutil.copytree(ROOT / folder, install / folder)
    before = contents(install)
    nowhere = dict.fromkeys(("SHOPGYM_CACHE", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "MPLCONFIGDIR"))
    settings = {"HOME": f"{os.devnull}/home", "PYTHONPATH": str(install.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    status, errors = ended(start(f"{SOLVE} result.json --gantt gantt.png", **nowhere, **settings))
    assert (status, "compiling" in errors) == (0, True), errors
    assert contents(install) == before


@pytest.mark.slow
def test_two_processes_compile_into_one_cache_which_a_third_finds_whole(tmp_path):
    cache = {"SHOPGYM_CACHE": str(tmp_path / "cache")}
    both = [start(f"{SOLVE} {name}.json", **cache) for name in "ab"]
    assert [ended(process)[0] for process in both] == [0, 0]
    assert ended(start(f"{SOLVE} c.json", **cache)) == (0, "")
    assert len({repr(shopgym.load_result(f"{name}.json").solutions) for name in "abc"}) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "second"),
    [
        (f"{SOLVE} out/result.json", "--seed 1"),
        ("compare shop.json --solvers random --seeds 1 --evaluations 50 --jobs 0 --out out", ""),
        ("train shopgym/BatchingDispatch-v0 --size tiny --steps 1 --set rollout=4 --out out", "--resume --steps 999"),
    ],
)
def test_a_full_disk_is_one_line_and_damages_nothing(command, first, second):
    assert command(*first.split())[0] == 0
    before = contents("out")
    status, errors = ended(start(f"{first} {second}", most_bytes=100))
    assert (status, errors.splitlines()[-1].startswith("error: "), "Traceback" in errors) == (2, True, False), errors
    assert contents("out") == before
