from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from . import options
from .terminal import progress_bar, say

if TYPE_CHECKING:
    from ..agents.training.curves import Checkpoint
    from ..agents.training.run import Training
    from ..evaluation.methods.seeds import Seeds


def train(
    env_id: Annotated[
        str, Argument(metavar="ENV_ID", help="Such as shopgym/NoWaitDispatch-v0, or a recipe: a .toml file.")
    ],
    out: options.Folder,
    algo: Annotated[
        str | None,
        Option(
            metavar="A",
            help="maskable-ppo, ppo, a2c, dqn, sac, reinforce, imitate, q-learning or es. "
            "[default: maskable-ppo; es for Control]",
        ),
    ] = None,
    size: Annotated[str | None, Option(metavar="S", help="Of the instances drawn. [default: small]")] = None,
    objectives: options.Objectives = None,
    steps: Annotated[
        int | None, Option(metavar="N", help="Steps in all, earlier ones included. [default: a few minutes' worth]")
    ] = None,
    seconds: Annotated[float | None, Option(metavar="X", help="Stop after this long.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="The random seed. [default: 0]")] = None,
    resume: Annotated[bool, Option("--resume", help="Go on with the run in the folder.")] = False,
    workers: Annotated[
        int | None, Option(metavar="N", help="Threads, for es or your own network. [default: 1]")
    ] = None,
    network: Annotated[str | None, Option(metavar="MODULE:CLASS", help="A torch network of your own.")] = None,
    wrapper: Annotated[str | None, Option(metavar="MODULE:NAME", help="A Gymnasium wrapper of your own.")] = None,
    observation: Annotated[
        str | None, Option(metavar="shortlist|full", help="What a dispatcher sees. [default: shortlist]")
    ] = None,
    capacity: Annotated[
        str | None, Option(metavar="SIZE=N,...", help="What the full view is padded to, such as jobs=20,machines=15.")
    ] = None,
    teacher: Annotated[str | None, Option(metavar="SOLVER|self", help="Whom to imitate.")] = None,
    teacher_evaluations: Annotated[
        int | None, Option(metavar="N", help="The teacher's budget for an instance. [default: 100000]")
    ] = None,
    algo_options: Annotated[
        str | None, Option(metavar="NAME=VALUE,...", help="For the algorithm itself, such as clip_range=0.1.")
    ] = None,
    state: Annotated[
        str | None, Option(metavar="MODULE:FUNCTION", help="For q-learning: gives an observation's state.")
    ] = None,
    device: Annotated[str | None, Option(metavar="D", help="As in torch, such as cuda. [default: cpu]")] = None,
    tensorboard: Annotated[bool, Option("--tensorboard", help="Write a TensorBoard log under DIR/logs.")] = False,
    callback: Annotated[
        str | None, Option(metavar="MODULE:FUNCTION", help="Is given each checkpoint, and returns False to stop.")
    ] = None,
    seeds: Annotated[int | None, Option(metavar="N", help="Train so many runs, in DIR/seed-0 and so on.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="Processes that train the seeds. [default: 1]")] = None,
    scheduler: options.Scheduler = None,
    settings: options.Settings = None,
) -> None:
    """Train an agent. The solver `agent:DIR` then plays its best checkpoint."""
    from ..evaluation.methods.train import new_training
    from ..tools.parameters import parse_settings

    flags = {"algo": algo, "size": size, "objectives": objectives, "steps": steps, "seconds": seconds, "seed": seed}
    flags |= {"workers": workers, "state": state, "network": network, "wrapper": wrapper, "observation": observation}
    flags |= {"teacher": teacher, "teacher_evaluations": teacher_evaluations, "device": device, "callback": callback}
    flags |= {"seeds": seeds, "jobs": jobs, "scheduler": scheduler, "tensorboard": tensorboard or None}
    dictionaries = {"capacity": _dictionary(capacity), "algo_options": _dictionary(algo_options)}
    _run(new_training(env_id, out, resume, flags | dictionaries | parse_settings(settings or [])), out)


def _dictionary(text: str | None) -> Any:
    """Pairs with commas between them, or JSON."""
    from ..evaluation.solvers import split_solvers
    from ..tools.parameters import parse_settings

    if text is None:
        return None
    return parse_settings([f"all={text}"])["all"] if text.startswith("{") else parse_settings(split_solvers(text))


def _run(training: "Training | Seeds", out: str) -> None:
    from ..agents.training.run import Training
    from ..agents.training.validation import BASELINES

    report = partial(_report, BASELINES[training.kind])
    try:
        with progress_bar("training") as show:
            trained = (
                training.run(show, partial(report, None))
                if isinstance(training, Training)
                else training.run(show, report)
            )
    except KeyboardInterrupt:
        if any(Path(out).glob("**/agent.json")):
            say(f"interrupted; {out} holds the best agent so far, and --resume goes on from here")
        raise
    if isinstance(trained, Sequence):
        print(f"kept the best checkpoint of each of {len(trained)} seeds; compare them as one with agent:{out}")
    else:
        print(f"kept the checkpoint at {trained.steps:,} steps; use it with --solver agent:{out}")


def _report(baseline: str, seed: int | None, point: "Checkpoint") -> None:
    whose = "" if seed is None else f"seed {seed}: "
    print(
        f"{whose}{point.steps:>11,} steps {point.seconds:6.0f} s   "
        f"return on unseen instances {point.validation_return:8.4f}   {baseline} {point.baseline_return:.4f}",
        flush=True,
    )
