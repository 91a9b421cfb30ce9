"""The table of groups as a reader sees it, in the report and in LaTeX."""

import math
from pathlib import Path
from typing import NamedTuple

from ...tools.files.writing import writing
from .groups import DECIMALS, NO_BEST_KNOWN, QUOTED, GroupTable, Row
from .tables import latex_text


class Text(NamedTuple):
    words: str
    span: int = 1  # columns
    is_bold: bool = False
    is_underlined: bool = False
    after: str = ""  # plain words that follow


class Sheet(NamedTuple):
    head: list[list[Text]]
    body: list[list[Text]]
    mean: list[list[Text]]  # one row or none
    notes: list[str]


def typeset(table: GroupTable) -> Sheet:
    names, units = [Text(""), Text("")], [Text("group"), Text("instances")]
    for column in table.columns:
        if column.is_quoted:
            names.append(Text(column.name + QUOTED))
            units.append(Text(column.effort))
        else:
            names.append(Text(column.name, span=2))
            units += [Text("gap %" if table.measure == "gap" else table.measure), Text("time s")]
    rows = [_row(row, table.measured) for row in table.rows]
    groups = len(rows) - table.has_mean
    return Sheet([names, units], rows[:groups], rows[groups:], table.notes)


def _row(row: Row, measured: int) -> list[Text]:
    texts = [Text(row.group + NO_BEST_KNOWN if row.lacks_best_known else row.group), Text(str(row.instances))]
    best, best_measured = row.best(), row.best(measured)
    for place, cell in enumerate(row.cells):
        texts.append(
            Text(
                _number(cell.value, DECIMALS),
                is_bold=place in best,
                is_underlined=place in best_measured and place not in best,
                after="" if math.isnan(cell.spread) else f" ± {_number(cell.spread, DECIMALS)}",
            )
        )
        if place < measured:
            texts.append(Text(_number(cell.seconds, 3 if cell.seconds < 1 else 1)))
    return texts


def _number(value: float, decimals: int) -> str:
    return "-" if math.isnan(value) else f"{value:z.{decimals}f}"


def write_sheet(path: Path, sheet: Sheet) -> None:
    """A `tabular` for the package booktabs, with its notes below. With graphicx, a wide one shrinks to the line."""
    rules, place = [], 1
    for text in sheet.head[0]:
        if text.span > 1:
            rules.append(rf"\cmidrule(lr){{{place}-{place + text.span - 1}}}")
        place += text.span
    lines = [
        r"% Needs \usepackage{booktabs}. With \usepackage{graphicx}, a table that is too wide is scaled down.",
        r"\begingroup\small\setlength{\tabcolsep}{3pt}",
        rf"\sbox0{{\begin{{tabular}}{{l{'r' * (len(sheet.head[1]) - 1)}}}",
        r"\toprule",
        _line(sheet.head[0]),
        "".join(rules),
        _line(sheet.head[1]),
        r"\midrule",
        *map(_line, sheet.body),
        *(line for row in sheet.mean for line in (r"\midrule", _line(row))),
        r"\bottomrule",
        r"\end{tabular}}",
        r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
        r"\noindent\usebox0\par\smallskip",
        r"\noindent\parbox{\linewidth}{\footnotesize\raggedright",
        *map(latex_text, sheet.notes),
        r"}\par\endgroup",
    ]
    with writing(path) as file:
        file.write("\n".join([*lines, ""]))


def _line(texts: list[Text]) -> str:
    return " & ".join(map(_latex, texts)) + r" \\"


def _latex(text: Text) -> str:
    words = latex_text(text.words)
    if text.is_bold:
        words = rf"\textbf{{{words}}}"
    if text.is_underlined:
        words = rf"\underline{{{words}}}"
    words += latex_text(text.after)
    return rf"\multicolumn{{{text.span}}}{{c}}{{{words}}}" if text.span > 1 else words
