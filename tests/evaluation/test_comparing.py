import json

import numpy as np
import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.indicators import Scale, points
from support import tiny


def test_hypervolume_worked_by_hand():
    one, other = np.array([[10.0, 400], [30, 200]]), np.array([[20.0, 300]])
    scale = Scale.of([one, other])
    assert scale.hypervolume(one) == pytest.approx(1.1 * 0.1 * 2 - 0.1 * 0.1)
    assert scale.hypervolume(other) == pytest.approx(0.6 * 0.6)
    assert scale.hypervolume(np.zeros((0, 2))) == 0
    assert Scale.of([other]).hypervolume(other) == pytest.approx(1.1 * 1.1)


def test_the_folder_holds_every_run_and_the_scale_behind_its_numbers(problem, tmp_path):
    instances = [tiny(problem, seed) for seed in range(2)]
    solvers = {"first": lambda observation, mask: 0, "random": "random", "small": "nsga2[population=8]"}
    comparison = shopgym.compare(instances, solvers, seeds=2, evaluations=100, out=tmp_path)
    runs = pd.read_csv(tmp_path / "runs.csv")
    pd.testing.assert_frame_equal(runs, comparison.runs, check_dtype=False)
    assert (len(runs), len(comparison.table)) == (12, 6)
    assert comparison.table["hypervolume"][1] == pytest.approx(runs["hypervolume"][2:4].mean())
    scales = json.loads((tmp_path / "comparison.json").read_text())["scales"]
    for run in runs.itertuples():
        result = shopgym.load_result(tmp_path / "results" / run.instance / f"{run.solver}-{run.seed}.json")
        scale = Scale(*(np.array(scales[run.instance][part]) for part in ("ideal", "nadir")))
        assert run.hypervolume == pytest.approx(scale.hypervolume(points(result)))
        for name in result.objectives if result.solutions else []:
            assert getattr(run, name) == result.best(name).objectives[name]
    assert len(list(tmp_path.glob("plots/*-runs.png"))) == 2


def test_names_from_files_cannot_leave_the_folder(tmp_path):
    instances = [tiny("nowait").to_dict() | {"name": name} for name in ("../../$x^$", "../../$X^$")]
    shopgym.compare(instances, "random", seeds=1, evaluations=5, out=tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len(list(tmp_path.glob("out/results/*/random-0.json"))) == 2


def test_everything_is_checked_before_the_first_run(tmp_path):
    for instances, solvers in (("ta001", "ig,nope"), ("ta001", "ig,ig"), (["ta001", "ta001"], "ig"), ("ta001", [])):
        with pytest.raises(shopgym.InputError):
            shopgym.compare(instances, solvers, evaluations=10, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_finished_runs_outlast_an_interrupt_and_are_not_overwritten(tmp_path):
    def impatient(run):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shopgym.compare("ta001", ["random", impatient], seeds=2, evaluations=10, out=tmp_path)
    with pytest.raises(shopgym.InputError, match="holds a comparison already"):
        shopgym.compare("ta001", "ig", evaluations=10, out=tmp_path)
    assert pd.read_csv(tmp_path / "runs.csv")["solver"].tolist() == ["random"] * 2
