"""The docs' tables of features and dials, made from the code. Run this file to write them into the pages."""

import importlib
import re
from pathlib import Path

from shopgym.metaheuristics import course, readings
from shopgym.metaheuristics.annealing import Dials
from shopgym.problems.features import meanings
from shopgym.problems.registry import problem_names

DOCS = Path(__file__).parent.parent / "docs"
MODULES = {
    DOCS / "environments.md": course,
    DOCS / "control.md": readings,
    **{
        DOCS / "problems" / f"{name}.md": importlib.import_module(f"shopgym.problems.{name}.features")
        for name in problem_names()
    },
}


def with_tables(page):
    """The page's text as it should be."""
    text = page.read_text(encoding="utf-8")
    for heading, declared in {"Feature": MODULES[page].COLUMN, "Dial": Dials()}.items():
        before, header, after = text.partition(f"| {heading} | Meaning |\n|---|---|\n")
        if header or heading == "Feature":
            rows = "".join(f"| `{name}` | {meaning} |\n" for name, meaning in meanings(declared).items())
            text = before + header + rows + re.sub(r"\A(\|.*\n)*", "", after)
    return text


if __name__ == "__main__":
    for page in MODULES:
        page.write_text(with_tables(page), encoding="utf-8")
