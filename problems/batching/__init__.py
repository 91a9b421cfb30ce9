"""Serial-batch group scheduling on a rolling mill, of Zhao et al. (2021)."""

from ..contract import from_folder

PROBLEM = from_folder(
    __name__,
    summary="serial-batch group scheduling on one machine, with setups between families",
    objectives=("setup", "late_jobs"),
)
