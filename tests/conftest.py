import gc
import itertools
import json
import os
import subprocess
import sys

# Before numba is imported: an index out of range in any kernel then fails the test that caused it.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import HealthCheck, settings

from shopgym.metaheuristics.budget import Clock
from shopgym.problems.registry import env_ids, problem_names, registration
from shopgym.scripts.main import run
from support import wait_until

# torch and numba keep millions of objects alive, and the collector would go through them all again and again.
gc.set_threshold(100_000, 20, 20)

settings.register_profile(
    "quick", max_examples=25, deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(params=problem_names())
def problem(request):
    return request.param


@pytest.fixture(params=[name for name in problem_names() if "Operators" in registration(name).kinds])
def static_problem(request):
    """One that is known in advance, and so has operators and the general searches."""
    return request.param


@pytest.fixture(params=list(env_ids()), ids=lambda name: name.removeprefix("shopgym/"))
def env_id(request):
    return request.param


@pytest.fixture(
    params=[name for name in env_ids() if "Control" not in name], ids=lambda name: name.removeprefix("shopgym/")
)
def row_env_id(request):
    """One whose action is a row."""
    return request.param


@pytest.fixture
def blank_pictures(monkeypatch):
    """Figures are made but not rendered, which would take most of the time of a small training or comparison."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, path, **_: path.touch())


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `shopgym` in an empty folder, and returns (status, output, lines of error output)."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return status, out, [line for line in err.splitlines() if not line.startswith("compiling")]

    return call


@pytest.fixture
def ticking_clock(monkeypatch):
    """Budgets see a tenth of a millisecond pass at each look, so that seconds mean the same on any machine."""
    monkeypatch.setattr(Clock, "_now", staticmethod(itertools.count(0, 1e-4).__next__))
    monkeypatch.setattr("shopgym.metaheuristics.budget._LOOK_EVERY", 1e-4)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two workers on loopback, started as the docs say. None sees the client's folder."""
    home, processes = tmp_path / "cluster", []
    home.mkdir()

    def dask(line):
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *line.split(), *shared], cwd=home))

    try:
        dask("scheduler --port 0 --scheduler-file address.json")
        text = wait_until(lambda: (home / "address.json").exists() and (home / "address.json").read_text())
        address = json.loads(text)["address"]
        for _ in range(2):
            dask(f"worker {address} --nthreads 1 --no-nanny")
        yield address, home, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()
