import dataclasses
from pathlib import Path

import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.experiment import Experiment
from shopgym.evaluation.papers import reproducing
from shopgym.evaluation.papers.study import AtMost, Beats


def test_every_study_of_a_paper_runs_and_judges_its_claims(problem, command, monkeypatch):
    shrunk = [
        dataclasses.replace(
            study, instances=study.instances[:1], seeds=1, seconds=None, evaluations=150, cost=lambda _: 1
        )
        for study in reproducing.studies_of(problem, quick=True)
    ]
    monkeypatch.setattr(reproducing, "studies_of", lambda paper, quick: shrunk)
    status, out, errors = command("reproduce", problem, "--quick", "--jobs", 0, "--out", "paper")
    assert (status, errors) == (0, [])
    claims = pd.read_csv("paper/claims.csv")
    assert len(claims) == sum(len(study.claims) for study in shrunk) == out.count("published:")
    assert not claims["verdict"].str.contains("failed").any()
    assert all(Path("paper", name, "report.html").exists() for name in ["", *claims["study"]])


def test_the_full_protocol_is_sound_and_states_its_time_first(problem, command):
    status, out, _ = command("reproduce", problem, "--dry-run", "--out", "paper")
    assert (status, " on one core" in out, Path("paper").exists()) == (0, True, False)
    for study in reproducing.studies_of(problem, quick=False):
        experiment = Experiment(
            study.instances[:1], study.solvers, study.seeds, study.seconds, study.evaluations, study.objectives
        )
        assert {claim.solver for claim in study.claims} <= set(experiment.plan.solvers)


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (Beats("", "", "arpd_makespan", "ig", ["random"]), "holds"),
        (Beats("", "", "hypervolume", "random", ["ig"]), "reversed"),
        (Beats("", "", "arpd_makespan", "ig", ["twin"]), "no significant difference"),
        (Beats("", "", "arpd_makespan", "ig", ["random", "twin"]), "not shown against twin; holds against random"),
        (AtMost("", "", "arpd_makespan", "ig", 1), "holds"),
        (AtMost("", "", "arpd_makespan", "random", 1), "does not hold"),
    ],
)
def test_a_verdict_follows_the_measurements(claim, verdict):
    instances, solvers = [f"ta00{number}" for number in range(1, 9)], "ig,twin=ig,random"
    comparison = shopgym.compare(instances, solvers, seeds=1, evaluations=3000, objectives="makespan", jobs=0)
    assert claim.judge(comparison)[1] == verdict
