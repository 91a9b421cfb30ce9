import csv
import re
from html.parser import HTMLParser

import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.tables import page_wide
from support import tiny

NAMES = ["../../$x^$_1 & 50%", "../../$X^$_1 & 50%", "=cmd|<script>alert(1)</script>", '[a]\\input{b}"\r\n東京\ud800']


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("report") / "out"
    instances = [tiny("batching", seed).to_dict() | {"name": name} for seed, name in enumerate(NAMES)]
    shopgym.compare(
        instances, {"<b>ucb": "ucb", "@random": "random", "solver": "pso"}, seeds=1, evaluations=400, jobs=0, out=out
    )
    return out


def test_the_verdict_comes_first_and_nothing_is_fetched(folder):
    page = Page(folder / "report.html")
    parts = [
        "Verdict.",
        "Ranking",
        "Indicators",
        "Fronts",
        "Quality against budget",
        "Operator use over time",
        "Best schedules",
    ]
    assert [text for text in page.texts if text in parts] == parts
    assert len(page.links) == 2 * len(NAMES) + 3
    assert page.tags.index("img") < page.tags.index("table")
    assert all(link.startswith("data:image/png;base64,") for link in page.links)


def test_names_stay_text_and_stay_in_the_folder(folder):
    page = Page(folder / "report.html")
    assert not {"script", "b"} & set(page.tags)
    assert {NAMES[2], "<b>ucb"} <= set(page.texts)
    assert [path.name for path in folder.parent.iterdir()] == ["out"]
    for path in [folder / "runs.csv", *folder.glob("tables/*.csv")]:
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.reader(file))
        assert len(set(map(len, rows))) == 1
        assert not [cell for row in rows for cell in row if cell.startswith(("=", "@"))]
    latex = (folder / "tables" / "instances.tex").read_text(encoding="utf-8")
    assert r"../../\$x\textasciicircum{}\$\_1 \& 50\% &" in latex
    assert r"{[}a{]}\textbackslash{}input\{b\}" in latex
    assert {len(re.findall(r"(?<!\\)&", line)) for line in latex.splitlines() if line.endswith(r"\\")} == {3}


def test_quality_rises_with_the_budget_and_operator_use_adds_up_to_it(folder):
    found = shopgym.load_comparison(folder)
    curve = found.progress.query("solver == '@random'")["hypervolume"]
    assert curve.is_monotonic_increasing
    assert (
        0
        < curve.iloc[0]
        < curve.iloc[-1]
        == pytest.approx(found.table.query("solver == '@random'")["hypervolume"].mean())
    )
    assert set(found.operators["solver"]) == {"<b>ucb"}
    assert found.operators["evaluations"].sum() == len(NAMES) * (400 - 3)  # three go to the starting schedules


def test_a_best_value_near_0_gives_no_huge_percentages_and_no_column_is_empty(command, tmp_path):
    def shop(due):
        jobs = [{"operations": [{"options": [[0, time]]}], "due": end} for time, end in ((500, due), (1, 1000))]
        document = {"format": "shopgym-instance", "version": 1, "problem": "jobshop", "factory_of_machine": [0]}
        shopgym.load(document | {"name": f"due{due}", "jobs": jobs}).save(path := tmp_path / f"{due}.json")
        return path

    solvers = ("--solvers", "rule:edd,rule:spt", "--objectives", "earliness_tardiness", "--seeds", 1, "--jobs", 0)
    status, printed, _ = command("compare", shop(499.999), shop(499.99), *solvers, "--out", "out")
    comparison = shopgym.load_comparison("out")
    assert comparison.table["arpd_earliness_tardiness"].max() == pytest.approx(100_000)
    assert (comparison.statistics.measure, comparison.statistics.ranking["mean"].tolist()) == ("RDI", [0, 100])
    texts = Page(tmp_path / "out" / "report.html").texts
    assert (status, list(comparison.progress)[-2:]) == (0, ["ARPD", "RDI"])
    assert "arpd_earliness_tardiness" in (tmp_path / "out" / "tables" / "indicators.csv").read_text()
    assert "arpd_" not in printed + "".join(texts)
    assert not {"-", "low", "high"} & set(texts)  # two instances give no intervals


def test_a_wide_table_is_cut_into_parts_that_lose_no_column():
    table = pd.DataFrame({"solver": ["a" * 30], **{f"column{number}": [1.2345] for number in range(30)}})
    parts = page_wide(table)
    assert [name for part in parts for name in part.columns[1:]] == list(table.columns[1:])
    assert all(part.columns[0] == "solver" and part.shape[1] <= 9 for part in parts)


def test_every_solver_that_chooses_operators_gets_its_chart(tmp_path, blank_pictures):
    solvers = [f"ucb[window={window}]" for window in range(1, 8)]
    shopgym.compare("batching:tiny:0", solvers, seeds=1, evaluations=100, jobs=0, out=tmp_path)
    assert len(list(tmp_path.glob("plots/*-operators.png"))) == 7
