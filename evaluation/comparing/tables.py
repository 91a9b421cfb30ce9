"""A comparison's tables, and their CSV and LaTeX forms. A name from a user's file stays text in each."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from ...problems.files.writing import writing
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
}
_FOR_FRONTS = ("hypervolume", "igd", "igd_plus", "onvg", "ni", "di", "pareto_distance", "pareto_number", "pareto_ratio")


def named_tables(comparison: Comparison) -> dict[str, pd.DataFrame]:
    table, statistics = comparison.labelled(comparison.table), comparison.statistics
    solvers, by_volume = statistics.ranking["solver"].tolist(), statistics.measure == "hypervolume"
    relative = [name for name in table if name.startswith(("arpd_", "gap_"))]
    groups = table.groupby("solver")
    means = groups[
        [name for name in (*_FOR_FRONTS * by_volume, *relative, "seconds", "evaluations") if name in table]
    ].mean()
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


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value

    table = table.copy()
    for place, kind in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(kind):
            table.isetitem(place, table.iloc[:, place].map(inert))
    with writing(path) as file:
        # With these line ends the writer quotes a name that holds either of their characters.
        table.rename(columns=inert).to_csv(file, index=False, lineterminator="\r\n")


def write_latex(path: Path, table: pd.DataFrame) -> None:
    """A `tabular` for the package booktabs."""

    def line(values: Any) -> str:
        texts = (
            "".join(_LATEX.get(mark, mark if mark.isprintable() else " ") for mark in cell(value)) for value in values
        )
        return " & ".join(texts) + " \\\\"

    sides = "".join("r" if pd.api.types.is_numeric_dtype(kind) else "l" for kind in table.dtypes)
    body = [line(table.columns), r"\midrule", *map(line, table.itertuples(index=False, name=None))]
    with writing(path) as file:
        file.write(
            "\n".join([rf"\begin{{tabular}}{{{sides}}}", r"\toprule", *body, r"\bottomrule", r"\end{tabular}", ""])
        )
