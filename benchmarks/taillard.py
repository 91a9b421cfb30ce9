"""No-wait makespan on Taillard's 120 flow shops: `auto` on all, beside its rivals on the first of each size."""

import numpy as np
from common import bounds, gap, header, line, makespan

RIVALS = ("ig", "rlbso", "nsga2")


def main() -> None:
    known = {name: float(row["best_known"]) for name, row in bounds("nowait").items()}
    names = list(known)
    optimal = sum(makespan(name, "auto", seconds=1) == known[name] for name in names[:30])
    print(f"auto, 1 s each: the optimum on {optimal} of ta001-ta030")

    header("Instances", "auto, mean of ten", "auto, first", *(f"{rival}, first" for rival in RIVALS))
    every = []
    for group in (names[start : start + 10] for start in range(0, 120, 10)):
        gaps = [gap(makespan(name, "auto", seconds=5), known[name]) for name in group]
        rivals = [gap(makespan(group[0], rival, seconds=5), known[group[0]]) for rival in RIVALS]
        line([f"{group[0]}-{group[-1]}", *(f"{value:.2f}" for value in (np.mean(gaps), gaps[0], *rivals))])
        every += gaps
    print(f"\nauto, 5 s each: mean gap {np.mean(every):.3f}%, worst {max(every):.3f}%, ", end="")
    print(f"at or below best known on {sum(value <= 0 for value in every)} of 120")


if __name__ == "__main__":
    main()
