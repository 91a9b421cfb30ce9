"""The docs' feature tables, made from the declarations in the code. Run this file to write them into the pages."""

import importlib
import re
from pathlib import Path

from shopgym.metaheuristics import course
from shopgym.problems.features import meanings
from shopgym.problems.registry import problem_names

DOCS = Path(__file__).parent.parent / "docs"
MODULES = {
    DOCS / "environments.md": course,
    **{
        DOCS / "problems" / f"{name}.md": importlib.import_module(f"shopgym.problems.{name}.features")
        for name in problem_names()
    },
}
HEADER = "| Feature | Meaning |\n|---|---|\n"


def with_table(page):
    """The page's text as it should be."""
    rows = "".join(f"| `{name}` | {meaning} |\n" for name, meaning in meanings(MODULES[page].COLUMN).items())
    before, after = page.read_text(encoding="utf-8").split(HEADER)
    return before + HEADER + rows + re.sub(r"\A(\|.*\n)*", "", after)


if __name__ == "__main__":
    for page in MODULES:
        page.write_text(with_table(page), encoding="utf-8")
