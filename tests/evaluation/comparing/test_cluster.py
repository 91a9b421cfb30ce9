"""Comparing on a Dask cluster."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import psutil
import pytest

import shopgym
from support import assert_same_numbers, tiny, wait_until

OWN = """
import os, time, shopgym

def held(run):
    '''The first run on any worker says whose it is, and waits to be killed.'''
    if os.path.basename(os.getcwd()) == "cluster" and not os.path.exists("victim"):
        open("victim", "w").write(str(os.getppid()))
        time.sleep(600)
    return shopgym.solve(run.instance, "random", evaluations=5, seed=run.generator.integers(99)).best().schedule

def crashes(run):
    os._exit(1)
"""


@pytest.mark.slow
def test_the_numbers_are_the_local_ones_though_a_worker_is_killed_midway(cluster, command):
    address, home, processes = cluster
    Path("on_client.py").write_text(OWN)
    tiny("batching").save("shop.json")
    shopgym.train("shopgym/BatchingDispatch-v0", out="run", algo="q-learning", size="tiny", steps=1, validation=1)
    words = [
        "compare",
        "shop.json",
        "--solvers",
        "nsga2,agent:run,on_client:held,on_client:crashes",
        "--seeds",
        "3",
        "--evaluations",
        "200",
    ]

    def kill_the_busy_worker():
        victim = int(wait_until(lambda: (home / "victim").exists() and (home / "victim").read_text()))
        [worker] = [process for process in processes[1:] if process.pid == victim]
        worker.kill()

    with ThreadPoolExecutor() as thread:
        killing = thread.submit(kill_the_busy_worker)
        assert command(*words, "--scheduler", address, "--out", "remote")[0] == 0
        killing.result()
    [survivor] = [process for process in processes[1:] if process.poll() is None]
    assert psutil.Process(survivor.pid).children() == []
    assert command(*words, "--jobs", 2, "--out", "local")[0] == 0
    remote = pd.read_csv("remote/runs.csv")
    assert remote["status"].tolist() == ["feasible"] * 9 + ["failed"] * 3
    assert_same_numbers(remote, pd.read_csv("local/runs.csv"))

    processes[0].kill()
    processes[0].wait()
    status, _, errors = command(*words, "--scheduler", address, "--out", "never")
    assert (status, "cannot connect" in errors[-1], Path("never").exists()) == (2, True, False)
