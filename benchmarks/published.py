"""Writes each problem's `best_known.csv` from the public files and their table of bounds."""

import csv
import re

from common import DATA, bounds

import shopgym
from shopgym.problems.published import fingerprint, size_of
from shopgym.problems.registry import get_problem

CREDIT = {
    "nowait": ["Instances: Taillard (1993). No-wait makespans: Naderi, Ruiz and Roshanaei (2023)."],
    "jobshop": [
        "Instances: Fisher and Thompson (1963), Lawrence (1984), Brandimarte (1993), Taillard (1993),",
        "Hurink, Jurisch and Thole (1994), Demirkol, Mehta and Uzsoy (1998), Kacem, Hammadi and Borne (2002),",
        "and Da Col and Teppan (2022).",
        "The makespans are the work of many authors. ScheduleOpt/benchmarks lists them with their sources.",
    ],
    "general": [
        "Instances: Oddi et al. (2011), Birgin et al. (2014), and Hutter et al. (FJSSP-W). Each value has its source.",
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
    r"dmu([0-3]\d|40)": "DMU 01-40",
    r"dmu\d\d": "DMU 41-80",
    r"dct-.*": "Da Col and Teppan",
    r"tai_.*": "Large Taillard",
    r"kacem\d": "Kacem",
    r"la\d+_(.data)": r"\1 la01-40",
    r"(?:ft|orb)\d+_(.data)": r"\1 ft and orb",
    r"j\d+c\d+[a-z]\d": "Carlier and Néron",
    r"hfs\d+": "Naderi",
    r"oddla\d+": "SDST-HUdata",
    r"(YFJS|DAFJS)\d+": r"\1",
    r"BrandimarteMk\d+": "FJSSP-W Mk",
}


def set_of(name: str) -> str:
    return next(match.expand(title) for pattern, title in SETS.items() if (match := re.fullmatch(pattern, name)))


def write(problem: str) -> None:
    published, rows = get_problem(problem).published, []
    for name, row in bounds(problem).items():
        instance, short = shopgym.load(DATA / row["file"], problem), name.removesuffix("_jsp")
        marks = {
            "total_time": f"{published.total_time(instance):.0f}",
            "fingerprint": fingerprint(published.content(instance)),
        }
        rows.append(
            {"name": short, "set": set_of(short), "size": size_of(instance), **marks, "best_known": row["best_known"]}
        )
        if problem == "general":  # its values are from several places, and some are at second hand
            rows[-1]["source"] = row["source"]
    with published.table.open("w", encoding="utf-8", newline="") as file:
        file.writelines(f"# {line}\n" for line in CREDIT[problem])
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    for each in CREDIT:
        write(each)
