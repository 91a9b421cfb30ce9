import re
from pathlib import Path

import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.comparing.quotes import shipped_quotes
from shopgym.problems.published import public_instance, public_instances, size_of
from support import DATA, needs_data, tiny

pytestmark = pytest.mark.usefixtures("blank_pictures")

QUICK = {"seeds": 1, "evaluations": 1, "jobs": 0, "objectives": "makespan"}
L2D = "L2D (quoted, best of 1)"


def figures(folder, *lines):
    (folder / "figures.csv").write_text("\n".join(["method,group,gap,source", *lines]))
    return folder / "figures.csv"


def test_a_row_for_each_size_with_the_figures_for_just_those_instances():
    with pytest.warns(UserWarning, match="Taillard 20x20 are not quoted: .* has 2 of 10"):
        found = shopgym.compare(["ta21..ta22", "ta01..ta20"], "rule:mwkr", group_by="size", published=True, **QUICK)
    groups, runs = found.groups, found.runs
    assert groups["group"].tolist() == ["Taillard 15x15", "Taillard 20x15", "Taillard 20x20 (2 of 10)", "Mean"]
    parts = [runs[2:12], runs[12:], runs[:2], runs]
    assert groups["rule:mwkr"].tolist() == pytest.approx([part["gap_makespan"].mean() for part in parts])
    assert groups["rule:mwkr seconds"].tolist() == pytest.approx([part["seconds"].mean() for part in parts])
    assert groups[L2D].fillna(-1).tolist() == [26, 30, -1, -1]
    assert found.statistics.ranking["solver"].tolist() == ["rule:mwkr"]


def test_a_row_of_whole_groups_quotes_their_mean():
    groups = shopgym.compare("ta01..ta20", "rule:mwkr", group_by="set", published=True, **QUICK).groups
    assert groups[["group", "instances", L2D]].values.tolist() == [["Taillard (20 of 80)", 20, 28]]


def test_the_command_writes_the_table_and_the_folder_keeps_it(command, tmp_path, monkeypatch):
    monkeypatch.setattr("shopgym.evaluation.comparing.report.pictures", lambda *_: [])
    flags = ["--solvers", "rule:spt,a_&b=rule:mwkr", "--objectives", "makespan", "--seeds", 1, "--evaluations", 1]
    flags += ["--jobs", 0, "--control", "a_&b", "--out", "out"]
    own = figures(tmp_path, "<i>50%,15x15,1.04,Doe & Roe (2020)", "Slow,taillard 15x15,99,Poe (2021)")
    assert command("compare", "ta01..ta10", "--published", own, *flags)[::2] == (0, [])
    own.unlink()
    groups = shopgym.load_comparison("out").groups
    pd.testing.assert_frame_equal(pd.read_csv("out/tables/groups.csv"), groups)
    latex, page = (Path("out", name).read_text(encoding="utf-8") for name in ("tables/groups.tex", "report.html"))
    assert r"\multicolumn{2}{c}{a\_\&b} & \multicolumn{2}{c}{rule:spt} & \textless{}i\textgreater{}50\%$^\dag" in latex
    assert re.findall(r"\\(textbf|underline)\{(.*?)\}", latex) == [("underline", "19.2"), ("textbf", "1.0")]
    assert r"Doe \& Roe (2020)" in latex
    assert ("<strong>1.0</strong>" in page, "Poe (2021)" in page, "<i>" in page) == (True, True, False)
    assert command("compare", "ta01..ta10", "--published", *flags)[::2] == (0, [])
    assert shopgym.load_comparison("out").groups[L2D].tolist() == [26]
    command("compare", "ta01..ta10", *flags)
    assert not list(Path("out/tables").glob("groups*"))


def test_without_best_known_values_the_best_run_stands_in_and_nothing_is_quoted(tmp_path):
    def fussy(run):
        return shopgym.solve(run.instance, evaluations=1).best().schedule if run.instance.name[-1] == "0" else None

    given = {"published": figures(tmp_path, "Old,jobshop-tiny,3,Doe"), "out": tmp_path / "out", **QUICK}
    solvers = {"spt": "rule:spt", "mwkr": "rule:mwkr", "fussy": fussy}
    with pytest.warns(UserWarning, match="jobshop-tiny-0 has none here"):
        found = shopgym.compare("jobshop:tiny:0..1", solvers, **given)
    assert found.groups["spt"][0] == pytest.approx(found.runs.query("solver == 'spt'")["rpi_makespan"].mean())
    assert found.groups["fussy"].isna().all()
    assert "Old (quoted)" not in found.groups
    assert r"jobshop-tiny$^\ddagger$ &" in (tmp_path / "out/tables/groups.tex").read_text()
    known = {"jobshop-tiny-0": 200, "jobshop-tiny-1": 200}
    given["out"] = None
    assert shopgym.compare("jobshop:tiny:0..1", "rule:spt", best_known=known, **given).groups["Old (quoted)"][0] == 3


def test_huge_percentages_give_way_to_the_objective():
    found = shopgym.compare("ta01", "rule:spt", best_known={"ta01": 1}, group_by="set", **QUICK)
    assert found.groups["rule:spt"][0] == found.runs["makespan"][0]


def test_a_comparison_with_no_run_yet_has_an_empty_table(tmp_path):
    def interrupted(run):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shopgym.compare("ta01", [interrupted], group_by="size", out=tmp_path, **QUICK)
    assert shopgym.load_comparison(tmp_path).groups["interrupted"].isna().tolist() == [True]


def test_flow_shops_of_the_same_size_get_no_job_shops_figures():
    with pytest.warns(UserWarning, match="no published figures"):
        found = shopgym.compare("ta021..ta030", "rule:spt", group_by="size", published=True, **QUICK)
    assert (found.groups["group"].tolist(), len(found.quotes)) == (["Taillard flow shop 20x20"], 0)


def test_every_shipped_figure_is_for_a_public_group():
    groups = {name for each in public_instances("jobshop") for name in (each.set, f"{each.set} {each.size}")}
    assert {quote.group for quote in shipped_quotes()} <= groups
    assert public_instance(shopgym.load("ta11")).size == size_of(shopgym.load("ta11")) == "20x15"


def test_files_of_one_name_in_two_folders_are_told_apart(tmp_path):
    for seed, folder in enumerate("ab"):
        (tmp_path / folder).mkdir()
        shopgym.load(tiny("jobshop", seed).to_dict() | {"name": "la01"}).save(tmp_path / folder / "la01.json")
    found = shopgym.compare([tmp_path / "a", tmp_path / "b", "ta01"], "rule:spt", **QUICK)
    assert found.runs["instance"].tolist() == ["a/la01", "b/la01", "ta01"]


@needs_data
@pytest.mark.slow
def test_the_folders_of_the_flexible_sets_get_their_figures():
    folders = [DATA / "fjsp" / name for name in ("brandimarte", "hurink_rdata", "hurink_vdata")]
    groups = shopgym.compare(folders, "rule:mwkr", published=True, **QUICK).groups.set_index("group")
    quoted = groups["DANIEL (quoted, best of 1)"].dropna().to_dict()
    assert quoted == {"Mk01-10": 13, "rdata la01-40": 12.1, "vdata la01-40": 3.8}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"group_by": "sizes"}, "unknown group_by 'sizes'"),
        ({"group_by": "size", "instances": "dynamic:tiny:0", "objectives": None}, "dynamic declares no sizes"),
        ({"published": 1}, "published: expected True, or the path"),
        ({"published": "nowhere.csv"}, "nowhere.csv: no such file"),
        ({"published": []}, "figures.csv: has no row with a gap"),
        ({"published": ["A,Taillard,much,Doe"]}, "figures.csv: line 2: gap: expected a number"),
        ({"published": ["A,Taillard,1,"]}, "line 2: the source is empty"),
        ({"published": ["A,Taillard,1,Doe", "A,Taillard,2,Doe"]}, "line 3: A has a gap for Taillard already"),
        ({"published": ["A,Tailard 15x15,1,Doe"]}, "did you mean 'Taillard 15x15'"),
    ],
)
def test_bad_input_is_refused_before_any_run(given, message, tmp_path):
    if isinstance(given.get("published"), list):
        given = {"published": figures(tmp_path, *given["published"])}
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.compare(**QUICK | {"instances": "ta01", "solvers": "auto", "out": tmp_path / "out"} | given)
    assert not (tmp_path / "out").exists()
