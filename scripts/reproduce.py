from typing import Annotated

from typer import Argument, Option

from . import options
from .terminal import progress_bar, resumable


def reproduce(
    paper: Annotated[str, Argument(metavar="PAPER", help="nowait, jobshop, batching, tariff or planning.")],
    out: options.Folder,
    protocol: Annotated[
        str | None,
        Option(metavar="NAME", help="quick (minutes), standard (half an hour with two jobs) or full, the default."),
    ] = None,
    quick: Annotated[bool, Option("--quick", help="The same as --protocol quick.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say how long it would take.")] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    retry_failed: options.RetryFailed = False,
) -> None:
    """Rerun a paper's comparisons on our instances, and set each of its claims beside what is measured."""
    from ..evaluation.comparing.experiment import Execution
    from ..evaluation.papers import reproducing
    from ..evaluation.papers.study import QUESTIONS, Protocol
    from ..tools.errors import InputError, unknown
    from ..tools.files.paths import require_writable

    if quick and protocol not in (None, "quick"):
        raise InputError(f"give either --quick or --protocol {protocol}, not both")
    protocol, known = protocol or ("quick" if quick else "full"), [each.value for each in Protocol]
    if protocol not in known:
        raise unknown("protocol", protocol, known)
    require_writable(out, folder=True)
    execution = Execution(jobs, scheduler, keep="best", retry_failed=retry_failed)
    studies = reproducing.studies_of(paper, Protocol(protocol))
    title = f"{paper}: the {protocol} protocol"
    runs = sum(len(study.instances) * len(study.solvers) * study.seeds for study in studies)
    seconds = sum(study.estimate() for study in studies)
    shared = f", or {_duration(seconds / jobs)} with {jobs} jobs" if jobs and jobs > 1 else ""
    print(f"{title} has {runs:,} runs, and will take about {_duration(seconds)} on one core{shared}", flush=True)
    if dry_run:
        return
    with resumable(out), progress_bar("reproducing") as show:
        claims = reproducing.reproduce(title, studies, out, execution, show)
    for question, words in QUESTIONS.items():
        asked = claims[claims["question"] == question]
        if len(asked):
            print(f"\n{words}")
        for row in asked.itertuples():
            print(f"\n{row.claim}: {row.verdict}\n  published: {row.published}\n  measured:  {row.measured}")
    print(f"\nThe report is {out}/report.html")


def _duration(seconds: float) -> str:
    unit, length = ("days", 86400) if seconds > 172800 else ("hours", 3600) if seconds > 7200 else ("minutes", 60)
    return f"{max(seconds / length, 1):.0f} {unit}"
