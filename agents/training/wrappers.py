"""Whether our own models can read what a user's wrapper shows."""

import numpy as np
from gymnasium import spaces

from ...tools.errors import InputError
from .mix import Mix
from .settings import Settings

_TRIED_FOR = 16  # steps


def require_tables(mix: Mix, settings: Settings) -> None:
    """They need a row for each action, and tell the legal ones by column 0. A Q-table also finds columns by place."""
    space, generator = mix.observation_space, np.random.default_rng(0)
    remedy = "" if settings.algo == "q-learning" else "; otherwise give a network of your own"
    least = len(mix.feature_names) if settings.algo == "q-learning" else 1
    is_table = isinstance(space, spaces.Box) and len(space.shape) == 2
    if not is_table or space.shape[0] != mix.action_space.n or space.shape[1] < least:
        raise InputError(f"wrapper: must show a table with a row for each action, with new columns at the end{remedy}")
    for teams in mix.probes(2):
        for _ in range(_TRIED_FOR):
            is_right = (teams.episodes.observations()[..., 0] == teams.exchange.masks).all(axis=1)
            if not (is_right | teams.episodes.waiting()).all():
                raise InputError(f"wrapper: must leave column 0 as 1 for a legal row and 0 for any other{remedy}")
            teams.step(teams.episodes.random_actions(generator))
