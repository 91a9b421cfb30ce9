import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.folder import Folder
from shopgym.evaluation.indicators import points
from shopgym.metaheuristics.hypervolume import Scale
from support import EXAMPLES, assert_same_numbers, example, tiny, wait_until

pytestmark = pytest.mark.usefixtures("blank_pictures")

QUICK = {"seeds": 2, "evaluations": 60, "jobs": 0}


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("results/*/*.json")}


def test_the_folder_holds_every_run_and_the_scale_behind_its_numbers(static_problem, tmp_path):
    solvers = {"first": lambda observation, mask: 0, "random": "random", "small": "nsga2[population=8]"}
    comparison = shopgym.compare([tiny(static_problem, seed) for seed in range(2)], solvers, out=tmp_path, **QUICK)
    runs = pd.read_csv(tmp_path / "runs.csv")
    assert (len(runs), len(comparison.table)) == (12, 6)
    assert comparison.table["hypervolume"][1] == pytest.approx(runs["hypervolume"][2:4].mean())
    scales = json.loads((tmp_path / "scales.json").read_text())
    for run in runs.itertuples():
        result = shopgym.load_result(tmp_path / "results" / run.instance / f"{run.solver}-{run.seed}.json")
        direct = shopgym.solve(
            tmp_path / "instances" / f"{run.instance}.json", solvers[run.solver], evaluations=60, seed=run.seed
        )
        assert result.solutions == direct.solutions
        scale = Scale(*(np.array(scales[run.instance][part]) for part in ("ideal", "nadir")))
        assert run.hypervolume == pytest.approx(scale.hypervolume(points(result)))
        for name in result.objectives if result.solutions else []:
            assert getattr(run, name) == result.best(name).objectives[name]
    pd.testing.assert_frame_equal(shopgym.load_comparison(tmp_path).runs, comparison.runs)


def test_seeds_are_not_taken_for_instances():
    statistics = shopgym.compare(
        "ta001", "ig,random", seeds=30, evaluations=300, objectives="makespan", jobs=0
    ).statistics
    assert statistics.instances == 1
    assert statistics.verdict.startswith("Too little data")


def test_gaps_come_from_a_proof_or_from_given_values():
    instances = [tiny("batching", seed) for seed in range(2)]
    runs = shopgym.compare(instances, "exact,rule:edd", seeds=1, evaluations=500, jobs=0).runs
    assert runs["gap_setup"].tolist() == pytest.approx(100 * (runs["setup"] / runs["setup"][[0, 0, 2, 2]].values - 1))
    runs = shopgym.compare("ta001", "rule:spt", objectives="makespan", best_known={"ta001": 1486}, **QUICK).runs
    assert runs["gap_makespan"][0] == pytest.approx(100 * (runs["makespan"][0] / 1486 - 1))


def test_a_run_with_no_solution_ranks_last():
    solvers = {"idle": lambda run: None, "random": "random"}
    for objectives in ("makespan", None):
        found = shopgym.compare([f"ta00{n}" for n in range(1, 7)], solvers, objectives=objectives, **QUICK)
        assert found.statistics.pairs[["solver", "wins", "outcome"]].values.tolist() == [["random", 6, "better"]]
        assert found.table["solved"].tolist() == [0, 2] * 6


def test_whatever_a_solver_does_the_rest_go_on(tmp_path):
    schedule = example("nowait-small")[1].solutions[0].schedule

    def lies(run):
        run.keep(run.simulator.genes)
        run.archive.points[0] = 1

    def talks(run):
        print("noise on the standard output")
        return schedule if os.environ["OMP_NUM_THREADS"] == os.environ["OPENBLAS_NUM_THREADS"] == "1" else None

    solvers = {
        "raises": lambda run: 1 / 0,
        "exits": lambda run: os._exit(3),
        "segfaults": lambda run: os.kill(os.getpid(), signal.SIGSEGV),
        "hangs": lambda run: time.sleep(600),
        "cheats": lambda run: schedule[1:],
        "lies": lies,
        "talks": talks,
    }
    found = shopgym.compare(
        EXAMPLES / "nowait-small.json", solvers, seeds=1, evaluations=9, jobs=2, timeout=3, out=tmp_path
    )
    assert found.runs["status"].tolist() == ["failed"] * 6 + ["feasible"]
    causes = ("ZeroDivisionError", "status 3", "signal 11", "hung", "is missing", "is given as 1,")
    assert [cause in error for cause, error in zip(causes, found.runs["error"], strict=False)] == [True] * 6
    assert "6 of 7 runs failed" in (tmp_path / "report.html").read_text()


def test_workers_give_the_numbers_of_one_process_even_with_global_random_state():
    solvers = ["nsga2", "ucb", lambda observation, mask: np.random.randint(mask.sum())]
    one, two = (shopgym.compare(tiny("batching"), solvers, seeds=3, evaluations=400, jobs=jobs) for jobs in (1, 2))
    assert_same_numbers(one.runs, two.runs)
    assert_same_numbers(
        one.runs[:6],
        shopgym.compare(tiny("batching"), solvers, seeds=3, evaluations=400, jobs=0).runs[:6],
        ["setup", "onvg"],
    )


def test_more_solvers_and_seeds_reuse_the_earlier_runs(tmp_path):
    shopgym.compare(tiny("batching"), "random", out=tmp_path, **QUICK)
    before = stamps(tmp_path)
    more = {"instances": [tiny("batching"), tiny("batching", 1)], "solvers": "pso,random", **QUICK, "seeds": 3}
    assert_same_numbers(shopgym.compare(**more, out=tmp_path).runs, shopgym.compare(**more).runs)
    assert before.items() < stamps(tmp_path).items()
    assert len(stamps(tmp_path)) == 12


def test_a_damaged_or_removed_run_is_made_again(tmp_path):
    whole = shopgym.compare("ta001", "random,ig", out=tmp_path, **QUICK)
    (tmp_path / "results/ta001/ig-0.json").write_text("{")
    (tmp_path / "results/ta001/ig-1.json").unlink()
    (tmp_path / "records/ta001/random-0.json").write_text("[]")
    assert shopgym.load_comparison(tmp_path).missing == 3
    assert_same_numbers(shopgym.compare("ta001", "random,ig", out=tmp_path, **QUICK).runs, whole.runs)


def test_other_terms_are_never_mixed_in(tmp_path):
    given = {"instances": "ta001", "solvers": {"a": "nsga2"}, "out": tmp_path, **QUICK}
    shopgym.compare(**given)
    files = {path: path.read_bytes() for path in tmp_path.rglob("*.*") if path.is_file()}
    for change, message in (
        ({"evaluations": 61}, "a budget of 60 evaluations, not 61 evaluations"),
        ({"seconds": 9}, "not 9 s and 60 evaluations"),
        ({"objectives": "energy"}, "had the objectives makespan,energy,imbalance, not energy"),
        ({"instances": shopgym.load("ta002").to_dict() | {"name": "ta001"}}, "the instance ta001 has changed"),
        ({"solvers": {"a": "nsga2[population=9]"}}, "the solver a has changed"),
    ):
        with pytest.raises(shopgym.InputError, match=message):
            shopgym.compare(**given | change)
    with Folder(tmp_path).claimed(), pytest.raises(shopgym.InputError, match="another comparison is running"):
        shopgym.compare(**given)
    assert files == {path: path.read_bytes() for path in files}


def test_failed_runs_are_made_again_on_request_or_once_the_solver_is_mended(tmp_path):
    def moody(run):
        return shopgym.solve(tmp_path / "switch.json", "rule:spt").best().schedule

    def failures(solvers, **more):
        return shopgym.compare("ta001", solvers, out=tmp_path / "out", **QUICK, **more).table["failed"].tolist()

    assert failures({"a": moody, "b": moody}) == [2, 2]
    shopgym.load("ta001").save(tmp_path / "switch.json")
    assert failures({"a": moody, "b": "random"}) == [2, 0]
    assert failures({"a": moody, "b": "random"}, retry_failed=True) == [0, 0]


@pytest.mark.slow
@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL])
def test_after_a_blow_the_same_command_does_the_rest(command, blow):
    Path("own.py").write_text(
        "import os, time\n"
        "def gated(run):\n"
        "    while run.instance.name == 'ta002' and 'GATE' in os.environ:\n"
        "        open(os.environ['GATE'], 'w').write(str(os.getpid())), time.sleep(0.05)\n"
    )
    words = [
        "compare",
        "ta001",
        "ta002",
        "--solvers",
        "nsga2,own:gated",
        "--seeds",
        "2",
        "--evaluations",
        "300",
        "--out",
    ]
    # A file that the solver's code named would be part of the solver, so the gate is in the environment.
    process = subprocess.Popen([sys.executable, "-m", "shopgym", *words, "out"], env=os.environ | {"GATE": "waiting"})
    worker = int(wait_until(lambda: Path("waiting").exists() and Path("waiting").read_text()))
    wait_until(lambda: shopgym.load_comparison("out").missing == 3)
    process.send_signal(blow)
    assert process.wait(120) == (130 if blow == signal.SIGINT else -9)
    wait_until(lambda: not Path(f"/proc/{worker}/cwd").exists())
    assert Path("out/report.html").exists() == (blow == signal.SIGINT)
    before = stamps("out")
    status, out, _ = command(*words, "out")
    assert (status, "8 runs, of which 5 were there already" in out) == (0, True)
    assert before.items() < stamps("out").items()
    command(*words, "fresh")
    assert_same_numbers(pd.read_csv("out/runs.csv"), pd.read_csv("fresh/runs.csv"))


def test_only_each_objectives_best_schedule_is_kept_on_request(tmp_path):
    instance = shopgym.generate("batching")
    runs = shopgym.compare(instance, "auto", seeds=1, evaluations=5000, jobs=0, keep="best", out=tmp_path).runs
    [path] = stamps(tmp_path)
    assert runs["onvg"][0] > 2
    assert points(shopgym.load_result(path)).diagonal().tolist() == [runs["setup"][0], runs["late_jobs"][0]]


def test_everything_is_checked_before_the_first_run(tmp_path):
    lock = threading.Lock()
    for change in (
        {"solvers": "ig,nope"},
        {"solvers": "ig,ig"},
        {"solvers": []},
        {"solvers": "nowhere:policy"},
        {"solvers": "math:pi"},
        {"solvers": [lambda run: lock.locked()]},
        {"instances": ["ta001", "ta001"]},
        {"jobs": -1},
        {"jobs": 2, "scheduler": "tcp://127.0.0.1:1"},
        {"timeout": 0},
        {"keep": "none"},
        {"best_known": {"ta999": 1}},
    ):
        with pytest.raises(shopgym.InputError):
            shopgym.compare(
                **{"instances": "ta001", "solvers": "ig", "evaluations": 10, "out": tmp_path / "out"} | change
            )
    assert not (tmp_path / "out").exists()
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(shopgym.InputError, match=r"holds a report\.html that is not a comparison's"):
        shopgym.compare("ta001", "ig", out=tmp_path)


def test_a_folder_of_version_1_opens():
    found = shopgym.load_comparison(EXAMPLES / "comparison")
    assert_same_numbers(found.runs, pd.read_csv(EXAMPLES / "comparison" / "runs.csv"))
    assert (len(found.runs), found.missing) == (2, 0)


def test_no_file_has_a_name_that_windows_reserves_and_older_ones_still_open(tmp_path):
    instances = [shopgym.load(tiny("batching").to_dict() | {"name": name}) for name in ("con", "NUL", "com1")]
    runs = shopgym.compare(instances, {"AUX": "random"}, out=tmp_path, **QUICK).runs
    assert not [path for path in tmp_path.rglob("*") if PureWindowsPath(path.name).is_reserved()]
    for path in sorted(tmp_path.rglob("+*"), reverse=True):  # as the first release named them
        path.rename(path.with_name(path.name[1:]))
    assert (tmp_path / "results" / "con").is_dir()
    before = stamps(tmp_path)
    assert_same_numbers(shopgym.compare(instances, {"AUX": "random"}, out=tmp_path, **QUICK).runs, runs)
    assert stamps(tmp_path) == before


@pytest.mark.parametrize("setting", [{"timeout": 5}, {"keep": "best"}, {"retry_failed": True}])
def test_a_setting_that_can_do_nothing_is_warned_of_at_the_callers_line(setting):
    with pytest.warns(UserWarning, match=f"{next(iter(setting))} has no effect") as caught:
        shopgym.compare(tiny("batching"), "random", **QUICK, **setting)
    assert caught[0].filename == __file__


def test_a_workers_warning_is_shown_once_by_the_command(command):
    line = "compare ta001 --solvers few=rule:spt[directions=2] --objectives makespan --seeds 2 --out out"
    assert command(*line.split())[::2] == (0, ["warning: few: directions has no effect with a single objective"])
