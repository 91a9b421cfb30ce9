import dataclasses
import pickle
import shutil

import numpy as np
import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.experiment import Execution, Experiment
from shopgym.evaluation.comparing.folder import Folder
from shopgym.evaluation.comparing.packing import packed_jobs
from support import ROOT, save_curve, tiny

pytestmark = pytest.mark.usefixtures("blank_pictures")

QUICK = {"seeds": 1, "evaluations": 1, "jobs": 0, "objectives": "makespan"}


def agent(seed, noise=None):
    shipped, generator = (
        shopgym.load_agent(ROOT / "agents/weights/jobshop-dispatch"),
        np.random.default_rng(noise or seed),
    )
    arrays = {name: (each * generator.normal(1, 1, each.shape)).astype("f") for name, each in shipped.arrays.items()}
    return dataclasses.replace(shipped, arrays=arrays, seed=seed)


def save_run(folder, seed, noise=None):
    save_curve(folder / f"seed-{seed}", {10: 0, 20: seed % 2 + 1})
    agent(seed, noise).save(folder / f"seed-{seed}")


@pytest.fixture
def net(tmp_path):
    for seed in range(3):
        save_run(tmp_path / "net", seed)
    return tmp_path / "net"


def test_a_method_is_one_entry_whose_agents_each_make_every_run(net):
    found = shopgym.compare("ta01..ta06", f"net=agent:{net},rule:mwkr", **QUICK | {"seeds": 2}, group_by="set")
    own = found.runs[found.runs["solver"] == "net"]
    assert own[["training_seed", "seed"]].values.tolist() == [[0, 0], [0, 1], [1, 0], [1, 1], [2, 0], [2, 1]] * 6
    assert found.runs["training_seed"].isna().sum() == 12
    alone = [shopgym.solve("ta01", agent(seed), evaluations=1, objectives="makespan").best() for seed in range(3)]
    assert own["makespan"][:6:2].tolist() == [each.objectives["makespan"] for each in alone]
    assert len(set(own["makespan"][:6])) == 3
    assert found.table[["solver", "runs"]].values.tolist() == [["net", 6], ["rule:mwkr", 2]] * 6
    assert set(found.progress["solver"]) == set(found.statistics.ranking["solver"]) == {"net", "rule:mwkr"}
    by_seed = own.groupby("training_seed")[["rpi_makespan", "gap_makespan"]].mean()
    assert found.statistics.seed_means["net"] == pytest.approx(by_seed["rpi_makespan"].tolist())
    assert found.statistics.ranking.set_index("solver")["mean"]["net"] == pytest.approx(own["rpi_makespan"].mean())
    assert found.groups["net sd"][0] == pytest.approx(by_seed["gap_makespan"].std())
    assert "the luck of training in net (3 seeds)" in found.statistics.verdict


def test_the_folder_reuses_each_agent_notices_a_new_one_and_stands_alone(command, net):
    def run():
        flags = ("--seeds", 1, "--evaluations", 3, "--jobs", 0, "--control", "net", "--out", "out")
        solvers = f"rule:mwkr,net=agent:{net}[samples=2],one=agent:{net}/seed-1"
        return command("compare", "jobshop:tiny:0", "--solvers", solvers, *flags)

    assert "5 runs, of which 0 were" in run()[1]
    save_run(net, 3)
    assert "6 runs, of which 5 were" in run()[1]
    save_run(net, 1, noise=9)
    status, _, (error,) = run()
    assert (status, "the solver net-seed-1 has changed" in error) == (2, True)
    shutil.rmtree(net)
    found = shopgym.load_comparison("out")
    assert found.statistics.pairs["solver"].tolist() == ["net", "net"]
    assert found.curves.groupby("solver").size().to_dict() == {"net": 8, "one": 2}
    assert len(found.coverage) == 6
    assert pd.read_csv("out/runs.csv")["training_seed"].tolist()[1:] == [0, 1, 2, 3, 1]
    assert "Learning curves" in (net.parent / "out/report.html").read_text(encoding="utf-8")


def test_a_worker_is_sent_just_the_agent_of_its_run(net, tmp_path):
    experiment = Experiment([tiny("jobshop")], shopgym.load_method(net), 1, None, 1, None)
    packed = list(packed_jobs(experiment._missing(Folder(tmp_path), Execution())))
    assert [pickle.loads(job.solver).made_of[0].seed for job in packed] == [0, 1, 2]
    weights = [next(iter(agent(seed).arrays.values())).tobytes() for seed in range(3)]
    assert [[each in job.solver for each in weights] for job in packed] == np.eye(3).tolist()


def test_solve_plays_the_best_agent_and_says_so(net):
    best = shopgym.solve("ta01", agent(1), evaluations=1)
    for method in (f"agent:{net}", shopgym.load_method(net)):
        result = shopgym.solve("ta01", method, evaluations=1)
        assert result.solutions == best.solutions
        assert result.note == "the agent of training seed 1 played, as the best in validation of the method's 3"


def test_one_agent_needs_no_sound_curve_and_is_not_taken_for_its_method(net):
    (net / "seed-2/curve.csv").write_text("steps\nnonsense")
    found = shopgym.compare("ta01..ta06", f"mine=agent:{net}/seed-2,rule:mwkr", **QUICK)
    assert "For mine, this is about one trained agent" in found.statistics.verdict


def test_names_that_clash_and_an_unknown_control_are_refused(net):
    for solvers, control, message in (
        (f"net=agent:{net},net=rule:spt", None, "2 solvers have the name 'net'"),
        (f"net=agent:{net},net-seed-1=rule:spt", None, "2 solvers have the name 'net-seed-1'"),
        (f"net=agent:{net},rule:spt", "nett", "unknown control 'nett' .*choose from: net, rule:spt"),
    ):
        with pytest.raises(shopgym.InputError, match=message):
            shopgym.compare("ta01", solvers, control=control, **QUICK)
