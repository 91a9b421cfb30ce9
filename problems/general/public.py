"""The best-known makespans of the public shops with setups, assembly and workers."""

from pathlib import Path
from typing import Any

from ..contract import Published
from .instance import GeneralInstance

_SHAPING = ("first_operation", "first_predecessor", "predecessors", "first_option", "option_machine", "option_worker")
_TIMING = (
    "option_time",
    "release",
    "lag",
    "setup",
    "family",
    "setups",
    "first_setups",
    "transport",
    "shifts",
    "breaks",
)


def _content(instance: GeneralInstance) -> Any:
    """With the jobs and the machines in the order of the public files."""
    return [getattr(instance, name).tolist() for name in (*_SHAPING, *_TIMING)]


PUBLISHED = Published[GeneralInstance](
    Path(__file__).with_name("best_known.csv"),
    lambda instance: float(instance.option_time.sum()),
    _content,
    {
        r"oddla\d\d": "the set SDST-HUdata of Oddi et al. (2011), which is in the repository Zoommy/NS4S on GitHub",
        r"(y|da)fjs\d\d": "the assembly shops of Birgin et al. (2014), which are in the repository "
        "ScheduleOpt/benchmarks on GitHub",
    },
)
