"""The network's forward pass in a kernel. `training.Network` is its torch twin.

In each layer a row hears from the other rows of its job, and from those of its groups. A group attends to its
members channel by channel, so the cost grows with the number of rows and not with its square.
"""

import math
from collections.abc import Mapping

import numpy as np

from ....kernels import Floats, Floats2, Floats3, Floats4, Record, kernel
from ....kernels.arrays import fill, flat
from ....kernels.vectors import LANES, apply_layer, pack_layer
from .features import Picture
from .part import WINDOW

LOUDEST = 8.0  # the most that a member's attention logit can be
_OF_A_LAYER = ("attend", "say", "from_group", "own", "update", "to_job", "from_job")


class Scorer(Record):
    read: Floats3
    attend: Floats4  # [layer, ...] like the next six
    say: Floats4
    from_group: Floats4
    own: Floats4
    update: Floats4
    to_job: Floats4
    from_job: Floats4
    judge: Floats3
    score: Floats3

    state: Floats2  # [row, channel] like the next three
    attention: Floats2
    said: Floats2
    mixed: Floats2
    heard: Floats2  # [group, channel] like the next two
    loudness: Floats2
    told: Floats2
    job_summary: Floats2  # [job, channel]
    scores: Floats2  # [rival, lane] the result, in the first lane


def pack_weights(arrays: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """For a `Scorer`. The width must be a multiple of `LANES`."""

    def packed(name: str) -> np.ndarray:
        bias = arrays[name.replace("from_group", "bias")] if "from_group" in name else np.zeros(arrays[name].shape[1])
        return pack_layer(arrays[name].T, bias)

    layers = range(sum(name.startswith("update") for name in arrays))
    stacks = {name: np.stack([packed(f"{name}{layer}") for layer in layers]) for name in _OF_A_LAYER}
    return stacks | {name: packed(name) for name in ("read", "judge", "score")}


def new_scorer(weights: Mapping[str, np.ndarray], picture: Picture) -> Scorer:
    width, jobs = len(weights["read"]) * LANES, len(picture.job)
    shapes = {
        **dict.fromkeys(("state", "attention", "said", "mixed"), (jobs * WINDOW, width)),
        **dict.fromkeys(("heard", "loudness", "told"), (picture.machines + 1, width)),
        "job_summary": (jobs, 2 * width),
        "scores": (jobs, LANES),
    }
    return Scorer(**weights, **{name: np.zeros(shape, np.float32) for name, shape in shapes.items()})


@kernel
def score_rivals(scorer: Scorer, picture: Picture) -> None:
    rows, rivals, state, mixed = picture.count * WINDOW, picture.remaining.progress.rivals, scorer.state, scorer.mixed
    apply_layer(scorer.read, picture.rows, state, rows, -math.inf)
    for layer in range(len(scorer.update)):
        _listen(scorer, picture, layer)
        jobs = picture.count if layer + 1 < len(scorer.update) else rivals  # no other's last state is read
        _mix(scorer, picture, layer, jobs)
        apply_layer(scorer.update[layer], mixed, scorer.said, jobs * WINDOW, -math.inf)
        for row in range(jobs * WINDOW):
            _add(state[row], picture.rows[row, 0], scorer.said[row])
    apply_layer(scorer.judge, _by_job(state), mixed, rivals, 0.0)  # which reads a job's first row alone
    apply_layer(scorer.score, mixed, scorer.scores, rivals, -math.inf)


@kernel
def _listen(scorer: Scorer, picture: Picture, layer: int) -> None:
    """Work out what each group tells its members."""
    rows, groups = picture.count * WINDOW, picture.groups
    apply_layer(scorer.attend[layer], scorer.state, scorer.attention, rows, -LOUDEST)
    apply_layer(scorer.say[layer], scorer.state, scorer.said, rows, -math.inf)
    attention, said = flat(scorer.attention[:rows]), flat(scorer.said[:rows])
    for cell in range(len(attention)):
        attention[cell] = _exp(min(attention[cell], np.float32(LOUDEST)))
        said[cell] *= attention[cell]
    heard, loudness = flat(scorer.heard[:groups]), flat(scorer.loudness[:groups])
    fill(heard, 0)
    fill(loudness, 1)
    for member in range(picture.members):
        row, group, share = picture.member_row[member], picture.member_group[member], picture.member_share[member]
        _add(scorer.heard[group], share, scorer.said[row])
        _add(scorer.loudness[group], share, scorer.attention[row])
    for cell in range(len(heard)):
        heard[cell] /= loudness[cell]
    apply_layer(scorer.from_group[layer], scorer.heard, scorer.told, groups, -math.inf)


@kernel
def _mix(scorer: Scorer, picture: Picture, layer: int, jobs: int) -> None:
    """For the rows of so many jobs, join their own states with what their jobs and their groups tell them."""
    rows = jobs * WINDOW
    apply_layer(scorer.own[layer], scorer.state, scorer.mixed, rows, -math.inf)
    apply_layer(scorer.to_job[layer], _by_job(scorer.state), scorer.job_summary, jobs, 0.0)
    apply_layer(scorer.from_job[layer], scorer.job_summary, _by_job(scorer.said), jobs, -math.inf)
    for member in range(picture.members):
        row, group, share = picture.member_row[member], picture.member_group[member], picture.member_share[member]
        if row < rows:
            _add(scorer.mixed[row], share, scorer.told[group])
    mixed, said = flat(scorer.mixed[:rows]), flat(scorer.said[:rows])
    for cell in range(len(mixed)):
        mixed[cell] = max(mixed[cell] + said[cell], np.float32(0))


@kernel
def _by_job(rows: Floats2) -> Floats2:
    return rows.reshape(len(rows) // WINDOW, -1)


@kernel
def _add(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@kernel
def _exp(value: np.float32) -> np.float32:
    """To five digits between -8 and 8, by a series and squaring. A loop over `math.exp` gets no vector code."""
    small, power = value / np.float32(32), np.float32(1)
    for term in range(6, 0, -1):
        power = np.float32(1) + power * small * np.float32(1 / term)
    for _ in range(5):
        power *= power
    return power
