"""Playing the best few decisions out under sampled futures, which is rollout (Bertsekas and Castañon 1999)."""

import math
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from ...kernels import new_rng
from ...metaheuristics.budget import allowance
from ...problems.dynamic.events import carry_out, go_on
from ...problems.dynamic.floor import OVER, Floor, empty, new_floor
from ...problems.dynamic.futures import RECENT
from ...problems.dynamic.rules import RULES, due_share
from ...problems.dynamic.tables import MEAN_FLOW_TIME, OBJECTIVES
from ...tools.errors import located
from ...tools.parameters import Between
from ..entry import Chosen, Inner
from .advisers import Adviser, new_adviser
from .auto import without_auto
from .rules import constants_of
from .run import DynamicRun, record_floor
from .trials import new_trials, play_future, set_scene

# These and the defaults of the options were tuned by hand, on training scenarios.
_ROUND = 16  # futures, after which the decisions that look worse than the first drop out
_WORSE = 0.5  # standard errors
_ARRIVALS = 0.6  # for each machine


class Options(NamedTuple):
    """docs/problems/dynamic.md explains each."""

    base: Chosen = Chosen("auto", {})
    decisions: int = 3
    futures: int = 48
    arrivals: int | None = None
    caution: float = 0.7
    work_price: float = 0.45  # fitted, so that futures of 6 arrivals foretell the costs in those of 70


_USUAL = Options()


def lookahead(
    run: DynamicRun,
    *,
    base: Inner = _USUAL.base,
    decisions: Annotated[int, Between(1, 1000)] = _USUAL.decisions,
    futures: Annotated[int, Between(2, 100_000)] = _USUAL.futures,
    arrivals: Annotated[int, Between(0, 10_000)] | None = _USUAL.arrivals,
    caution: Annotated[float, Between(0, 100)] = _USUAL.caution,
    work_price: Annotated[float, Between(0, 100)] = _USUAL.work_price,
) -> None:
    """Nobody knows how many decisions will come, so the budget is not shared out. If it ends, `base` takes over."""
    floor, meter, has_budget = new_floor(run.instance), run.clock.meter, True

    def pay(plays: int) -> bool:
        nonlocal has_budget
        has_budget = plays < allowance(meter) and run.proceed()  # the last evaluation is the result's
        if has_budget:
            meter.spent += plays
        else:
            run.note = f"the budget ended at time {floor.now:g}, and the base made the later decisions alone"
        return has_budget

    options = Options(base, decisions, futures, arrivals, caution, work_price)
    adviser = Lookahead(options, run.instance.machines, run.chosen, run.generator, pay)
    empty(floor)
    go_on(floor)
    while floor.decision != OVER:
        carry_out(floor, *(adviser if has_budget else adviser.base).decide(floor))
    record_floor(run, floor)


class Lookahead(Adviser):
    """Before each future, `pay` is told how many decisions will be played in it, and may refuse."""

    remembered = RECENT

    def __init__(
        self,
        options: Options,
        machines: int,
        objectives: np.ndarray,
        generator: np.random.Generator,
        pay: Callable[[int], bool] | None = None,
    ) -> None:
        with located("base"):
            self.base = new_adviser(options.base, machines, objectives)
        self._options, self._pay = options, pay
        self._seed = new_rng(generator.spawn(1)[0]).item()  # whatever has been drawn from the generator before
        self._arrivals = math.ceil(_ARRIVALS * machines) if options.arrivals is None else options.arrivals
        rule, parameters = _rule_for_futures(without_auto(options.base, objectives), objectives)
        weights, constants = np.zeros(len(OBJECTIVES)), constants_of(rule, parameters, objectives)
        weights[objectives] = 1 / len(objectives)
        constants.due_share = due_share(weights)
        self._trials = new_trials(machines, RULES.index(rule), constants, weights, options.work_price)

    def ranked(self, floor: Floor) -> np.ndarray:
        picks = self.base.ranked(floor)
        best = self._race(floor, picks[: self._options.decisions])
        return np.concatenate([picks[best : best + 1], np.delete(picks, best, axis=0)])

    def _race(self, floor: Floor, picks: np.ndarray) -> int:
        """The base's first pick stands, unless another saves more than `caution` standard errors."""
        set_scene(self._trials, floor, self._arrivals)
        rng, rows, best = self._futures_of(floor), np.arange(len(picks)), 0
        costs = np.zeros((0, len(picks)))  # [future, pick that is still in the race]
        while len(rows) > 1 and len(costs) < self._options.futures:
            more, racing = np.zeros((min(_ROUND, self._options.futures - len(costs)), len(rows))), picks[rows]
            for each in more:
                if self._pay and not self._pay(len(rows)):
                    return best
                play_future(self._trials, floor, racing, rng, each)
            costs = np.vstack([costs, more])
            extra = costs - costs[:, :1]
            mean, error = extra.mean(axis=0), extra.std(axis=0, ddof=1) / math.sqrt(len(costs))
            best = rows.item((mean + self._options.caution * error).argmin())
            stays = (rows == 0) | (mean < _WORSE * error)
            if not error[stays].any():  # more futures would say the same
                break
            rows, costs = rows[stays], costs[:, stays]
        return best

    def _futures_of(self, floor: Floor) -> np.ndarray:
        """They depend on the moment alone, so that asking twice gives the same advice."""
        moment = np.float64(floor.now).view(np.uint64).item()
        return np.random.SeedSequence([self._seed, floor.seen_jobs, moment]).generate_state(1, np.uint64)


def _rule_for_futures(base: Chosen, objectives: np.ndarray) -> tuple[str, Any]:
    """With its parameters. An agent would be far too slow there, so the best rule stands in for it."""
    if isinstance(base.solver, str) and base.solver.startswith("rule:"):
        return base.solver.removeprefix("rule:"), base.parameters
    return "evolved" if objectives.tolist() == [MEAN_FLOW_TIME] else "fitted", {}


def any_adviser(chosen: Chosen, machines: int, objectives: np.ndarray, generator: np.random.Generator) -> Adviser:
    """As `new_adviser`, but it may be `lookahead` too."""
    if chosen.solver != "lookahead":
        return new_adviser(chosen, machines, objectives)
    return Lookahead(Options(**chosen.parameters), machines, objectives, generator)
