"""Writes each problem's `best_known.csv` from the public files and their table of bounds."""

import re

from common import DATA, bounds

import shopgym
from shopgym.problems.published import fingerprint, size_of
from shopgym.problems.registry import get_problem

CREDIT = {
    "nowait": ["Instances: Taillard (1993). No-wait makespans: Naderi, Ruiz and Roshanaei (2023)."],
    "jobshop": [
        "Instances: Fisher and Thompson (1963), Lawrence (1984), Brandimarte (1993), Taillard (1993),",
        "Hurink, Jurisch and Thole (1994), and Kacem, Hammadi and Borne (2002).",
        "The makespans are the work of many authors. ScheduleOpt/benchmarks lists them with their sources.",
    ],
    "tariff": ["Instances and makespans: Carlier and Néron (2000), and Naderi, Ruiz and Roshanaei (2023)."],
}
# By the pattern of the instances' names. A set is what papers give one mean for, under the name that they use.
SETS = {
    r"ta\d\d": "Taillard",
    r"ta\d\d\d": "Taillard flow shop",
    r"ft\d+": "Fisher and Thompson",
    r"la\d+": "Lawrence",
    r"mk(0\d|10)": "Mk01-10",
    r"mk1[1-5]": "Mk11-15",
    r"kacem\d": "Kacem",
    r"la\d+_(.data)": r"\1 la01-40",
    r"(?:ft|orb)\d+_(.data)": r"\1 ft and orb",
    r"j\d+c\d+[a-z]\d": "Carlier and Néron",
    r"hfs\d+": "Naderi",
}


def set_of(name: str) -> str:
    return next(match.expand(title) for pattern, title in SETS.items() if (match := re.fullmatch(pattern, name)))


if __name__ == "__main__":
    for problem, credit in CREDIT.items():
        published, lines = get_problem(problem).published, ["name,set,size,total_time,fingerprint,best_known"]
        for name, row in bounds(problem).items():
            instance = shopgym.load(DATA / row["file"], problem)
            marks = f"{published.total_time(instance):.0f},{fingerprint(published.content(instance))}"
            short = name.removesuffix("_jsp")
            lines.append(f"{short},{set_of(short)},{size_of(instance)},{marks},{row['best_known']}")
        published.table.write_text("".join(f"# {line}\n" for line in credit) + "\n".join(lines) + "\n", "utf-8")
