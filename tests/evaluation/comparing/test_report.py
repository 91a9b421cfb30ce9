import csv
import re
from html.parser import HTMLParser

import pytest

import shopgym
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
    assert len(page.links) == 2 * len(NAMES) + 2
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
