"""The docs' tables of features, dials and arrays, made from the code. Run this file to write them into the pages."""

import importlib
import inspect
import re
from pathlib import Path

from shopgym.envs.full import declared
from shopgym.metaheuristics import control_features, operator_features
from shopgym.metaheuristics.annealing import Dials
from shopgym.problems.dynamic import features_v1
from shopgym.problems.features import meanings
from shopgym.problems.registry import get_problem, problem_names

DOCS = Path(__file__).parent.parent / "docs"
MODULES = {
    DOCS / "environments.md": operator_features,
    DOCS / "control.md": control_features,
    **{
        DOCS / "problems" / f"{name}.md": importlib.import_module(f"shopgym.problems.{name}.features")
        for name in problem_names()
    },
}


def with_table(text, columns, rows):
    before, header, after = text.partition(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}\n")
    assert header, f"the page has no table of {columns}"
    return before + header + "".join(f"| {' | '.join(row)} |\n" for row in rows) + re.sub(r"\A(\|.*\n)*", "", after)


def with_meanings(text, heading, names):
    return with_table(text, [heading, "Meaning"], [(f"`{name}`", meaning) for name, meaning in meanings(names).items()])


def feature_modules(page):
    """By the heading of their tables."""
    return {"Feature": MODULES[page]} | ({"Further feature": features_v1} if page.stem == "dynamic" else {})


def with_features(text, heading, module):
    text = with_meanings(text, heading, module.COLUMN)
    if "\n" in (terms := inspect.cleandoc(type(module.COLUMN).__doc__)):  # it defines the table's words
        place = rf"(\| {heading} \| Meaning \|\n(?:\|.*\n)*)(\n<!-- terms -->\n(?s:.*?)<!-- end -->\n)?"
        text = re.sub(place, lambda found: f"{found[1]}\n<!-- terms -->\n{terms}\n<!-- end -->\n", text, count=1)
    return text


def with_tables(page):
    """The page's text as it should be."""
    text = page.read_text(encoding="utf-8")
    for heading, module in feature_modules(page).items():
        text = with_features(text, heading, module)
    if MODULES[page] is control_features:
        text = with_meanings(text, "Dial", Dials())
    if page.stem in problem_names() and (problem := get_problem(page.stem)).full_view:
        rows = [
            (f"`{name}`", kind.name, axes.replace(" ", ", "), meaning)
            for name, (kind, axes, meaning) in declared(problem).items()
        ]
        text = with_table(text, ["Array", "Kind", "Shape", "Meaning"], rows)
    return text


if __name__ == "__main__":
    for page in MODULES:
        page.write_text(with_tables(page), encoding="utf-8")
