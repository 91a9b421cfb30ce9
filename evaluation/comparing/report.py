"""Writing a comparison's tables, pictures and `report.html`."""

import base64
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ...problems.result import library_versions
from ...tools.charts.figures import save_figure
from ...tools.files.writing import write_json, writing
from .design import Design
from .figures import SHOWN, pictures
from .folder import Folder
from .groups import group_table
from .summary import Comparison
from .tables import cell, named_tables, page_wide, write_csv, write_latex
from .typesetting import Sheet, typeset, write_sheet

_ROWS = 60  # of a table in the report


def write_report(folder: Folder, design: Design, comparison: Comparison) -> None:
    write_csv(folder.path / "runs.csv", comparison.runs)
    write_csv(folder.path / "table.csv", comparison.table)
    write_json(folder.path / "scales.json", comparison.scales)
    tables, images = named_tables(comparison), defaultdict(list)
    for name, table in tables.items():
        write_csv(folder.path / "tables" / f"{name}.csv", table)
        write_latex(folder.path / "tables" / f"{name}.tex", table)
    for name in ("progress", "operators", "steering", "curves", "q_tables"):
        write_csv(folder.path / "tables" / f"{name}.csv", getattr(comparison, name))
    sheet = _write_groups(folder.path / "tables", design, comparison)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        for section, stem, caption, figure in pictures(folder, design, comparison):
            path = folder.path / "plots" / f"{stem}.png"
            save_figure(figure, path)
            images[section].append((caption, base64.b64encode(path.read_bytes()).decode()))
    failed = comparison.labelled(comparison.runs[comparison.runs["status"] == "failed"])
    render(
        folder.path / "report.html",
        "comparison.html",
        design=design,
        comparison=comparison,
        budgets=list(dict.fromkeys(case.budget() for case in design.cases.values())),
        objectives=list(dict.fromkeys(", ".join(case.objectives) for case in design.cases.values())),
        failed=len(failed),
        failures=failed.groupby(["solver", "error"], sort=False)["instance"]
        .agg(runs="size", first_on="first")
        .reset_index(),
        tables=named_tables(comparison, for_reading=True),
        sheet=sheet,
        images=images,
        shown=SHOWN,
    )


def _write_groups(tables: Path, design: Design, comparison: Comparison) -> Sheet | None:
    table = group_table(design, comparison.runs)
    if table is None:
        for name in ("groups.csv", "groups.tex", "quotes.csv"):  # an earlier command's would no longer fit the rest
            (tables / name).unlink(missing_ok=True)
        return None
    sheet = typeset(table)
    write_csv(tables / "groups.csv", comparison.groups)
    write_csv(tables / "quotes.csv", comparison.quotes)
    write_sheet(tables / "groups.tex", sheet)
    return sheet


def render(path: Path, template: str, **values: Any) -> None:
    """Everything that a template prints is escaped."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters |= {"cell": cell, "page_wide": page_wide}
    templates.globals |= {
        "most_rows": _ROWS,
        "is_numeric": pd.api.types.is_numeric_dtype,
        "versions": library_versions("moocore", "scipy"),
    }
    with writing(path) as file:
        file.write(templates.get_template(template).render(values))
