"""The energy-efficient distributed assembly no-wait flow shop of Zhao et al. (2022)."""

from ..contract import from_folder
from . import formats, generator, instance

PROBLEM = from_folder(
    __name__,
    summary="distributed assembly no-wait flow shop with speed levels",
    objectives=("makespan", "energy", "imbalance"),
    layouts=formats.LAYOUTS,
    adapt=instance.adapt,
    builtins=generator.BUILTINS,
)
