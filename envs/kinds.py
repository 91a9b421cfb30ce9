"""The classes behind each kind of environment, for code that steps episodes without `gym.make`."""

from collections.abc import Callable

from .control import ControlEpisodes
from .dispatch import new_episodes
from .episodes import Episodes
from .operators import OperatorsEpisodes

EPISODES: dict[str, Callable[..., Episodes]] = {
    "Dispatch": new_episodes,
    "Operators": OperatorsEpisodes,
    "Control": ControlEpisodes,
}
