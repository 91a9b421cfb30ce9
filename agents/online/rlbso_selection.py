"""How RLBSO picks one of its sequence operators. It never picks one that has already failed on the same sequence."""

import math
from collections.abc import Sequence
from itertools import compress

from ...kernels import Flags, Reals, Reals2, Record, Rng, kernel, roulette, uniform, zeros
from ...kernels.arrays import total

# The first is the paper's Q-table, which has no states: in each generation a score grows by its operator's success
# ratio. The second learns nothing. The third is Watkins's rule, where a state is the set of operators not yet tried,
# and a success earns 1 and ends the episode.
SELECTIONS = ("scores", "uniform", "q-learning")
SCORES, UNIFORM, Q_LEARNING = range(len(SELECTIONS))
_LEAST_SHARE = 0.01  # of all the scores: the chance that is left to an operator which has never succeeded


class Selection(Record):
    kind: int
    operators: int
    states: int
    warm_up: int  # the generations that are left in which the choice is uniform
    # Customary values, not tuned.
    epsilon: float = 0.1
    rate: float = 0.1
    discount: float = 0.9

    scores: Reals = zeros("operators")
    uses: Reals = zeros("operators")  # in this generation
    successes: Reals = zeros("operators")
    values: Reals2 = zeros("states", "operators")  # a state has a bit for each untried operator
    odds: Reals = zeros("operators")  # scratch


def new_selection(name: str, operators: int, warm_up: int) -> Selection:
    return Selection(kind=SELECTIONS.index(name), operators=operators, states=2**operators, warm_up=warm_up)


@kernel
def choose(selection: Selection, untried: Flags, rng: Rng) -> int:
    odds, values, scores = selection.odds, selection.values[_state(untried)], total(selection.scores)
    by_scores = selection.warm_up <= 0 and selection.kind == SCORES and scores > 0
    is_greedy = selection.warm_up <= 0 and selection.kind == Q_LEARNING and uniform(rng) >= selection.epsilon
    best = -math.inf
    for operator in range(len(odds)):
        best = max(best, values[operator] if untried[operator] else -math.inf)
    for operator in range(len(odds)):
        odds[operator] = untried[operator] and (not is_greedy or values[operator] == best)
        if by_scores:
            odds[operator] *= selection.scores[operator] + _LEAST_SHARE * scores
    return roulette(rng, odds)


@kernel
def _state(untried: Flags) -> int:
    state = 0
    for operator in range(len(untried)):
        state += untried[operator] * 2**operator
    return state


@kernel
def update(selection: Selection, untried: Flags, operator: int, succeeded: bool) -> None:
    """`untried` is as it was when the operator was chosen."""
    selection.uses[operator] += 1
    selection.successes[operator] += succeeded
    state, following = _state(untried), 0.0
    for value in selection.values[state - 2**operator]:
        following = max(following, value)
    target = 1.0 if succeeded else selection.discount * following
    selection.values[state, operator] += selection.rate * (target - selection.values[state, operator])


@kernel
def end_generation(selection: Selection) -> None:
    selection.warm_up -= 1
    for operator in range(selection.operators):
        selection.scores[operator] += selection.successes[operator] / max(selection.uses[operator], 1)  # Eq. 26 and 27
        selection.uses[operator] = selection.successes[operator] = 0


def action_values(selection: Selection, operators: Sequence[str]) -> dict[str, dict[str, float]]:
    """What it has learned, by state and operator."""
    if selection.kind == UNIFORM:
        return {}
    if selection.kind == SCORES:
        return {"any": dict(zip(operators, selection.scores.round(6).tolist(), strict=True))}
    table = {}
    for state in range(selection.states - 1, 0, -1):
        entries = zip(operators, selection.values[state].round(6).tolist(), strict=True)
        untried = dict(compress(entries, (state >> bit & 1 for bit in range(len(operators)))))
        table[f"failed: {', '.join(name for name in operators if name not in untried) or 'none'}"] = untried
    return table
