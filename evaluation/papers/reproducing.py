"""Running a paper's studies, and setting each claim beside what was measured."""

import importlib
import pkgutil
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ...problems.errors import unknown
from ...problems.files import PathLike, require_writable
from ...problems.registry import problem_names
from ..comparing.experiment import Execution, Experiment
from ..comparing.report import render
from ..comparing.tables import write_csv, write_latex
from .study import Study


def paper_names() -> list[str]:
    modules = {module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])}
    return [name for name in problem_names() if name in modules]


def studies_of(paper: str, quick: bool) -> list[Study]:
    if paper not in paper_names():
        raise unknown("paper", paper, paper_names())
    return importlib.import_module(f".{paper}", __package__).studies(quick)


def reproduce(
    title: str,
    studies: list[Study],
    out: PathLike,
    execution: Execution,
    on_progress: Callable[[float], None] = lambda share: None,
) -> pd.DataFrame:
    """Each study is a comparison in a folder of its own, so the same call goes on after an interrupt."""
    require_writable(out, folder=True)
    rows, done, total = [], 0.0, sum(study.estimate() for study in studies)
    for study in studies:

        def show(share: float, before: float = done, part: float = study.estimate()) -> None:
            on_progress((before + share * part) / total)

        experiment = Experiment(
            study.instances, study.solvers, study.seeds, study.seconds, study.evaluations, study.objectives
        )
        comparison = experiment.run(Path(out, study.name), execution, show)
        failed = int((comparison.runs["status"] == "failed").sum())
        for claim in study.claims:
            measured, verdict = claim.judge(comparison)
            rows.append(
                (study.name, claim.text, claim.published, measured, verdict + f" ({failed} runs failed)" * bool(failed))
            )
        done += study.estimate()
    claims = pd.DataFrame(rows, columns=["study", "claim", "published", "measured", "verdict"])
    write_csv(Path(out, "claims.csv"), claims)
    write_latex(Path(out, "claims.tex"), claims)
    render(Path(out, "report.html"), "claims.html", heading=title, claims=claims, studies=studies)
    return claims
