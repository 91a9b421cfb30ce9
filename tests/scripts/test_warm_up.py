import os
import sys

import psutil
import pytest

from support import python, wait_until

AFTERWARDS = """
import logging
import gymnasium as gym
import shopgym

logging.getLogger("shopgym").addHandler(logging.StreamHandler(__import__("sys").stdout))
for solver in ("policy", "rule:atc", "replan", "lookahead"):
    shopgym.solve(shopgym.generate("dynamic", "tiny", 5), solver)
envs = gym.make_vec("shopgym/DynamicDispatch-v1", 2)
envs.reset()
envs.step([0, 0])
shop = shopgym.LiveShop(2)
shop.arrive(0, "a", {"due": 9, "operations": [{"options": [[0, 1], [1, 2]]}]})
shop.start(0, "a", shop.advise(0)[0]["machine"])
print("done")
"""


@pytest.mark.slow
def test_nothing_is_left_to_compile_afterwards(command, tmp_path, monkeypatch):
    monkeypatch.setenv("SHOPGYM_CACHE", str(tmp_path / "cache"))
    status, printed, _ = command("warm-up", "dynamic")
    assert (status, str(tmp_path / "cache") in printed) == (0, True)
    assert python(AFTERWARDS, tmp_path, SHOPGYM_CACHE=str(tmp_path / "cache")) == "done\n"


def test_a_wrong_problem_or_a_cache_that_cannot_be_written_is_an_error(command, tmp_path, monkeypatch):
    assert "unknown problem 'jobsop'" in command("warm-up", "jobsop")[2][0]
    (tmp_path / "file").touch()
    monkeypatch.setenv("SHOPGYM_CACHE", str(tmp_path / "file" / "cache"))
    status, _, [error] = command("warm-up")
    assert (status, "set SHOPGYM_CACHE to a writable folder" in error) == (2, True)


@pytest.mark.slow
def test_no_worker_outlives_the_command(tmp_path):
    environment = os.environ | {"SHOPGYM_CACHE": str(tmp_path)}
    process = psutil.Popen([sys.executable, "-m", "shopgym", "warm-up", "--jobs", "2"], env=environment)
    wait_until(lambda: list(tmp_path.iterdir()))
    workers = process.children(recursive=True)
    process.terminate()
    process.wait()
    assert len(workers) >= 2
    wait_until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in workers))
