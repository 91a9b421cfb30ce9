"""A comparison's tables, and their CSV and LaTeX forms. A name from a user's file stays text in each."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import pandas as pd
from pandas.api.types import is_numeric_dtype

from ...tools.files.writing import writing
from .summary import Comparison

_LATEX = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},  # after a line's end, LaTeX would take these for options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "±": r"$\pm$",
    "†": r"$^\dagger$",
    "‡": r"$^\ddagger$",
}
_PAGE, _WIDEST_CELL, _PADDING = 120, 40, 3  # in characters
_FOR_FRONTS = ("hypervolume", "igd", "igd_plus", "onvg", "ni", "di", "pareto_distance", "pareto_number", "pareto_ratio")


def named_tables(comparison: Comparison, for_reading: bool = False) -> dict[str, pd.DataFrame]:
    """For reading, the indicators that say nothing are left out."""
    table, statistics = comparison.labelled(comparison.table), comparison.statistics
    solvers, by_volume = statistics.ranking["solver"].tolist(), statistics.measure == "hypervolume"
    relative = [name for name in table if name.startswith(("arpd_", "gap_"))]
    groups = table.groupby("solver")
    columns = [name for name in (*_FOR_FRONTS * by_volume, *relative, "seconds", "evaluations") if name in table]
    means = groups[comparison.telling(columns) if for_reading else columns].mean()
    tables = {
        "ranking": statistics.ranking,
        "pairs": statistics.pairs,
        "indicators": groups[["runs", "failed", "solved"]].sum().join(means).reindex(solvers).reset_index(),
        "instances": _grid(table.assign(value=_headline(comparison)), "instance", "solver", "value", solvers),
    }
    if len(comparison.coverage):
        grid = _grid(
            comparison.coverage.set_index("solver").loc[solvers].reset_index(), "solver", "rival", "coverage", solvers
        )
        tables["coverage"] = grid
    return tables


def _headline(comparison: Comparison) -> list[float]:
    """For each row of the table, the hypervolume or else the one objective."""
    if comparison.statistics.measure == "hypervolume":
        return comparison.table["hypervolume"].tolist()
    return [row[comparison.scales[row["instance"]]["objectives"][0]] for row in comparison.table.to_dict("records")]


def _grid(table: pd.DataFrame, down: str, across: str, value: str, columns: list[str]) -> pd.DataFrame:
    grid = table.groupby([down, across])[value].mean().unstack().reindex(index=table[down].unique(), columns=columns)
    return grid.rename_axis(index=down, columns=None).reset_index(allow_duplicates=True)


def cell(value: Any) -> str:
    """For reading; the CSV files have every digit."""
    if pd.isna(value):
        return "-"
    if not isinstance(value, float):
        return str(value)
    return (
        f"{value:.0f}"
        if abs(value) >= 1e5
        else f"{value:.1f}".removesuffix(".0")
        if abs(value) >= 100
        else f"{value:.4g}"
    )


def page_wide(table: pd.DataFrame) -> list[pd.DataFrame]:
    """The table without its empty columns, in parts that fit the page. Each part starts with the rows' names."""
    table = table.loc[:, table.notna().any().to_numpy() | table.empty]
    widths = [
        _PADDING + min(max(map(len, [*re.split("[_ ]", str(name)), *map(cell, column)])), _WIDEST_CELL)
        for name, column in table.items()
    ]
    names = list(takewhile(lambda place: not is_numeric_dtype(table.dtypes.iloc[place]), range(min(len(widths), 2))))
    parts: list[list[int]] = [[]]
    for place in range(len(names), len(widths)):
        if parts[-1] and sum(widths[each] for each in (*names, *parts[-1], place)) > _PAGE:
            parts.append([])
        parts[-1].append(place)
    return [table.iloc[:, names + part] for part in parts]


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value

    table = table.copy()
    for place, kind in enumerate(table.dtypes):
        if not is_numeric_dtype(kind):
            table.isetitem(place, table.iloc[:, place].map(inert))
    with writing(path) as file:
        # With these line ends the writer quotes a name that holds either of their characters.
        table.rename(columns=inert).to_csv(file, index=False, lineterminator="\r\n")


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(mark, mark if mark.isprintable() else " ") for mark in text)


def write_latex(path: Path, table: pd.DataFrame) -> None:
    """A `tabular` for the package booktabs."""

    def line(values: Any) -> str:
        return " & ".join(latex_text(cell(value)) for value in values) + " \\\\"

    sides = "".join("r" if is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    body = [line(table.columns), r"\midrule", *map(line, table.itertuples(index=False, name=None))]
    with writing(path) as file:
        file.write(
            "\n".join([rf"\begin{{tabular}}{{{sides}}}", r"\toprule", *body, r"\bottomrule", r"\end{tabular}", ""])
        )
