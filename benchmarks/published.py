"""Writes each problem's `best_known.csv` from the public files and their table of bounds."""

from common import DATA, bounds

import shopgym
from shopgym.problems.published import fingerprint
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

if __name__ == "__main__":
    for problem, credit in CREDIT.items():
        published, lines = get_problem(problem).published, ["name,total_time,fingerprint,best_known"]
        for name, row in bounds(problem).items():
            instance = shopgym.load(DATA / row["file"], problem)
            marks = f"{published.total_time(instance):.0f},{fingerprint(published.content(instance))}"
            lines.append(f"{name.removesuffix('_jsp')},{marks},{row['best_known']}")
        published.table.write_text("".join(f"# {line}\n" for line in credit) + "\n".join(lines) + "\n", "utf-8")
