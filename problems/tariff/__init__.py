"""Networked industrial chains under time-of-use prices, of Li et al. (2024)."""

from ..contract import from_folder
from . import formats, instance, prices

PROBLEM = from_folder(
    __name__,
    summary="chains of identical machines under time-of-use electricity prices",
    objectives=("makespan", "cost"),
    layouts=formats.LAYOUTS,
    adapt=prices.adapt,
    obstacle=instance.obstacle,
)
