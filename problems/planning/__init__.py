"""Machine-level production planning across plants, of Yuan et al. (2024)."""

from ..contract import from_folder
from . import model

PROBLEM = from_folder(
    __name__,
    summary="production planning across plants, with lots, bills of materials and shipping",
    objectives=("cost",),
    obstacle=model.obstacle,
)
