"""The docs' code runs, and their tables name what the code has."""

import ast
import importlib
import inspect
import re
import shlex
from itertools import pairwise

import pytest

import shopgym
from feature_tables import MODULES, feature_modules, with_tables
from released.observing import PROBLEM_KIT
from shopgym.problems.registry import get_problem
from shopgym.solvers.catalogue import solver_names
from support import ROOT, blocks, file_name

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The pages' budgets are for people; these only have to prove that the commands work.
SHORT = {"--steps": lambda steps: str(int(steps) // 50), "--seconds": lambda _: "0.01"}
BRIEF = {"STEPS": "1", "TRIALS": "2", "SHOPS": '"ta01..ta02"'}
LONG = re.compile(rf"^({'|'.join(BRIEF)}) = .+$", re.MULTILINE)
SLOW = ("comparing", "control", "own-method", "own-operators", "training", "tutorial")  # they train or compare


@pytest.mark.parametrize(
    "page", [pytest.param(page, id=page.stem, marks=[pytest.mark.slow] * (page.stem in SLOW)) for page in PAGES]
)
def test_a_pages_code_runs_and_its_links_lead_somewhere(page, command, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(tmp_path)
    names = {"__name__": "__main__"}
    for code in blocks(page, "python") if page.stem != "adding-a-problem" else []:  # test_sixth_problem.py runs that
        if name := file_name(code):
            (tmp_path / name).write_text(code)
        else:
            exec(LONG.sub(lambda line: f"{line[1]} = {BRIEF[line[1]]}", code).replace("jobs=2,", "jobs=0,"), names)
    for line in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(line, comments=True)
        if words[:1] == ["shopgym"]:
            arguments = [SHORT.get(before, str)(word) for before, word in pairwise(words)]
            assert command(*arguments)[::2] == (0, []), line
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def test_a_problems_page_names_all_its_parts(problem):
    described = get_problem(problem)
    text = "".join(
        (ROOT / "docs" / page).read_text(encoding="utf-8")
        for page in (f"problems/{problem}.md", "solvers.md", "own-files.md")
    )
    solvers = [name for name in solver_names(problem) if not name.startswith("rule:")]
    operators = [*(operator.name for operator in described.operators), *described.parts]
    parts = [*described.objectives, *described.rules[1:], *described.formats, *described.sizes]
    assert [name for name in (*parts, *solvers, *operators) if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", MODULES, ids=lambda page: page.stem)
def test_a_feature_table_is_that_of_the_code_which_writes_each_feature_by_its_name(page):
    assert page.read_text(encoding="utf-8") == with_tables(page), "run `make format`"
    for module in feature_modules(page).values():
        written = re.findall(r"table(?:\[[\w.:]+)?, COLUMN\.(\w+)(?:\] = |\))", inspect.getsource(module))
        assert sorted(written) == sorted(module.COLUMN._fields)


def test_the_problems_pages_have_one_order(problem):
    text = (ROOT / "docs" / "problems" / f"{problem}.md").read_text(encoding="utf-8")
    order = [
        "Problem",
        "Instances",
        "Dispatch",
        "The full view",
        *["Operators"] * bool(get_problem(problem).operators),
        "Solvers",
    ]
    assert [heading for heading in re.findall(r"^## (.*)", text, re.MULTILINE) if heading in order] == order


def test_the_public_names_are_those_that_the_docs_list():
    section = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").split("## Public names")[1].split("##")[0]
    cells = " ".join(line.split("|")[2] for line in section.splitlines() if line.startswith("|"))
    assert sorted(re.findall(r"`(\w+)`", cells)) == sorted(shopgym.__all__)


def test_a_new_problem_needs_only_the_public_names_that_its_page_lists():
    page = ROOT / "docs" / "adding-a-problem.md"
    rows = re.findall(r"^\| `shopgym\.problems\.([\w.]+)` \| (.*) \|$", page.read_text(encoding="utf-8"), re.MULTILINE)
    listed = {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows}
    assert listed == {module: set(names.split()) for module, names in PROBLEM_KIT.items()}
    for module, names in listed.items():
        assert names <= set(vars(importlib.import_module(f"shopgym.problems.{module}")))
    for node in ast.walk(ast.parse("".join(blocks(page, "python")))):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("shopgym"):
            assert {each.name for each in node.names} <= listed[node.module.removeprefix("shopgym.problems.")]


def test_the_benchmarks_page_shows_the_saved_results(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    page = importlib.import_module("page")
    text = page.PAGE.read_text(encoding="utf-8")
    assert page.BLOCK.sub(page.written, text) == text, "run `python benchmarks/page.py --saved`"
    saved = {path.stem for path in (ROOT / "benchmarks" / "results").glob("*.json")}
    assert saved == {name for _, name, _, _ in page.BLOCK.findall(text)}


def public_objects():
    yield from (getattr(shopgym, name) for name in shopgym.__all__)
    for module, names in PROBLEM_KIT.items():
        found = (getattr(importlib.import_module(f"shopgym.problems.{module}"), name) for name in names.split())
        yield from (getattr(each, "py_func", each) for each in found)


def test_every_public_function_documents_its_arguments_and_its_result():
    lacking = []
    for each in (each for each in public_objects() if inspect.isfunction(each) or inspect.isclass(each)):
        text = each.__doc__ or ""
        wanted = [" "]
        if inspect.isfunction(each):
            signature = inspect.signature(each)
            wanted += [f"{name}:" for name in signature.parameters]
            if signature.return_annotation is not None:
                wanted.append("Returns:")
        lacking += [(each.__name__, part) for part in wanted if part not in text]
    assert lacking == []


def test_the_reference_has_every_public_name():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\.\. auto\w+:: shopgym\.(\w+)$", page, re.MULTILINE)) == sorted(shopgym.__all__)
