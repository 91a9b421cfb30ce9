"""The distributed flexible job shop with due windows of Li et al. (2018)."""

from ..contract import from_folder
from . import formats, instance, simulator

PROBLEM = from_folder(
    __name__,
    summary="distributed flexible job shop with due windows",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES[:3],
    layouts=formats.LAYOUTS,
    adapt=instance.adapt,
)
