import dataclasses
import html
from pathlib import Path

import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.experiment import Execution
from shopgym.evaluation.comparing.folder import Folder
from shopgym.evaluation.comparing.jobs import Key, Outcome
from shopgym.evaluation.papers import batching, planning_measures, reproducing
from shopgym.evaluation.papers.claims import Alike, AtMost, Beats
from shopgym.evaluation.papers.exhibits import as_table, by_factor, by_setting
from shopgym.evaluation.papers.findings import Findings
from shopgym.evaluation.papers.study import QUESTIONS, Protocol, Study, named

pytestmark = pytest.mark.usefixtures("blank_pictures")
each_paper = pytest.mark.parametrize("paper", reproducing.PAPERS)


@pytest.mark.slow
@each_paper
def test_every_study_of_a_paper_runs_and_judges_its_claims(paper, command, monkeypatch):
    shrunk = [
        dataclasses.replace(
            study, instances=study.instances[:1], seeds=1, seconds=None, evaluations=150, cost=lambda _: 1
        )
        for study in reproducing.studies_of(paper, Protocol.QUICK)
    ]
    monkeypatch.setattr(reproducing, "studies_of", lambda *_: shrunk)
    monkeypatch.setattr("shopgym.evaluation.comparing.experiment.write_report", lambda *_: None)  # tested elsewhere
    status, out, errors = command("reproduce", paper, "--quick", "--jobs", 0, "--out", "paper")
    assert (status, errors) == (0, [])
    claims, report = pd.read_csv("paper/claims.csv"), Path("paper/report.html").read_text(encoding="utf-8")
    assert len(claims) == sum(len(study.claims) for study in shrunk) == out.count("published:")
    assert not claims["verdict"].str.contains("failed").any()
    assert {"paper", "best"} <= set(claims["question"])
    for question, words in QUESTIONS.items():
        assert (words in out) == (words in html.unescape(report)) == (question in set(claims["question"]))
    names = [exhibit.name for study in shrunk for exhibit in study.exhibits]
    assert len(list(Path("paper/exhibits").iterdir())) == 3 * len(names) == 3 * report.count("<img") > 0


@each_paper
@pytest.mark.parametrize("protocol", ["standard", "full"])
def test_the_longer_protocols_are_sound(paper, protocol):
    for study in reproducing.studies_of(paper, Protocol(protocol)):
        solvers = set(dataclasses.replace(study, instances=study.instances[:1]).experiment().design.solvers)
        assert len({instance.name for instance in study.instances}) == len(study.instances)
        for claim in (claim for claim in study.claims if isinstance(claim, Beats)):
            assert {claim.solver, *claim.rivals} <= solvers


def test_the_command_states_the_time_first_and_knows_its_protocols(command):
    def run(*flags):
        return command("reproduce", "batching", "--dry-run", "--out", "paper", *flags)

    assert "the full protocol" in run()[1]
    assert "the standard protocol" in run("--protocol", "standard")[1]
    assert run("--quick") == run("--protocol", "quick")
    assert " on one core" in run("--quick")[1]
    assert not Path("paper").exists()
    assert run("--quick", "--protocol", "full")[::2] == (2, ["error: give either --quick or --protocol full, not both"])
    assert "did you mean 'standard'" in run("--protocol", "standrad")[2][0]


def findings_of(folder, instances, solvers, **budget):
    experiment = Study(name="", instances=instances, solvers=solvers, seeds=1, claims=[], **budget).experiment()
    return Findings(instances, experiment.design, Folder(folder), experiment.run(folder, Execution(jobs=0)))


@pytest.fixture(scope="module")
def findings(tmp_path_factory):
    instances = [shopgym.load(f"ta{number:03}") for number in range(7, 15)]  # four of 5 machines, and four of 10
    solvers = named("ig", "random", twin="ig")
    return findings_of(tmp_path_factory.mktemp("study"), instances, solvers, evaluations=3000, objectives="makespan")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (Beats("", "", "arpd_makespan", "ig", ["random"]), "holds"),
        (Beats("", "", "hypervolume", "random", ["ig"]), "reversed"),
        (Beats("", "", "arpd_makespan", "ig", ["twin"]), "no significant difference"),
        (Beats("", "", "arpd_makespan", "ig", ["random", "twin"]), "not shown against twin; holds against random"),
        (AtMost("", "", "arpd_makespan", "ig", 1), "holds"),
        (AtMost("", "", "arpd_makespan", "random", 1), "does not hold"),
        (Alike("", "", "makespan", 1), "holds"),
        (Alike("", "", "makespan", 0.01), "does not hold"),
    ],
)
def test_a_verdict_follows_the_measurements(findings, claim, verdict):
    assert claim.judge(findings)[1] == verdict


def test_an_exhibit_has_the_means_of_the_runs_at_each_level(findings):
    runs = findings.comparison.runs
    drawn = runs["makespan"][runs["solver"] == "random"].tolist()
    table = as_table(by_factor("makespan", {"machines": lambda each: each.times.shape[1]})(findings))
    assert table[["by", "at", "random"]].values.tolist() == [
        ["machines", "5", sum(drawn[:4]) / 4],
        ["machines", "10", sum(drawn[4:]) / 4],
    ]
    table = as_table(by_setting("makespan", {"luck": {"ig": 0, "random": 1}})(findings))
    assert table.values.tolist()[1] == ["luck", "1", sum(drawn) / 8]


def runs_of(**outcomes):
    return {Key("shop", solver, 0): Outcome("feasible", **fields) for solver, fields in outcomes.items()}


def test_nimas_measures_are_the_papers():
    runs = runs_of(good={"front": [[5.7, 10], [6.25, 5], [9.7, 0]]}, poor={"front": [[6.8, 20], [9.7, 10]]})
    assert list(batching.SETUP_GAP.score(runs).values()) == pytest.approx([0, 16.2], abs=0.05)  # its Table IV has 16.0
    assert list(batching.LATE_GAP.score(runs).values()) == [0, 100]
    assert list(batching.HYPERVOLUME.score(runs).values()) == pytest.approx([0.55 / 4 * 0.5 + 3.45 / 4 * 0.75, 0])


def test_plannings_runs_rank_by_penalty_and_then_by_cost():
    runs = runs_of(
        far={"violations": [(0.5, 90.0), (1.0, 8.0)]},
        near={"violations": [(0.5, 99.0), (1.0, 2.0)]},
        dear={"front": [[900]], "violations": [(0.5, 70.0)]},
        cheap={"front": [[500]]},
        twin={"front": [[500]]},
    )
    assert list(planning_measures.RANK.score(runs).values()) == [5, 4, 3, 1.5, 1.5]


def test_plannings_exhibits_show_penalties_falling_and_the_whole_cost(tmp_path):
    instances = [
        shopgym.generate("planning", case, early_delivery=True, machine_hours=False) for case in ("case1", "case9")
    ]
    findings = findings_of(tmp_path, instances, {"ga": "ga[decoder=raw]"}, evaluations=10_000)
    assert findings.values("solved")["ga"].tolist() == [1, 0]
    penalties, costs = (panel["ga"].dropna() for panel in planning_measures.convergence(findings).values())
    assert penalties.is_monotonic_decreasing
    assert penalties.iloc[0] > penalties.iloc[-1] > 0 == costs.iloc[-1] < costs.iloc[0]
    assert planning_measures.cost_split(findings)["part of the cost"]["ga"].sum() == pytest.approx(100)
    assert planning_measures.fulfilment(findings)["products"]["ga"].item() >= 0.9
