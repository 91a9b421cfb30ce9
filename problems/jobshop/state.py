"""A job shop schedule in the making."""

import numpy as np

from ...kernels import Ints, Reals, Reals2, zeros
from ..dispatching import Dispatch, dispatch_fields
from .forecast import Forecast, forecast
from .instance import JobShopInstance
from .simulator import OBJECTIVES, JobShopSimulator, simulator


class JobShopDispatch(Dispatch):
    """A pick is (operation, option, 0). A job's first operation fixes its factory."""

    simulator: JobShopSimulator
    forecast: Forecast
    jobs: int
    machines: int
    factories: int
    rows: int
    placed: int = 0
    first_open: int = 0  # every job before it is finished
    next_operation: Ints = zeros("jobs")
    factory: Ints = zeros("jobs")  # -1 until it starts
    ready: Reals = zeros("jobs")  # when its next operation may start; at the end, when it ended
    work_left: Reals = zeros("jobs")  # the least time that it still needs
    job_end: Reals = zeros("jobs")  # the soonest, with the wait for its next machine
    floor: Reals2 = zeros("jobs", "factories")  # see `_nominate_best`
    free: Reals = zeros("machines")
    load: Reals = zeros("machines")
    backlog: Reals = zeros("machines")  # the sum of the forecast's shares still to come
    queue: Reals = zeros("machines")  # ... and of those of the jobs' next operations
    factory_work: Reals = zeros("factories")  # the least work of the jobs that it has taken, per machine
    factory_size: Ints  # [factory] machines
    least_left: float = 0.0  # the least total time of the operations not placed
    horizon: float = 0.0  # the estimate of the makespan, were nothing held back
    bound: float = 0.0  # the same, with the jobs' waits for their next machines
    mean_job_bound: float = 0.0
    mean_machine_bound: float = 0.0
    hold: float = 0.0  # until when early jobs will be held back
    # From the weights.
    time_price: float = 0.0
    load_price: float = 0.0
    due_share: float = 0.0
    # Scratch for the features.
    offers: Reals2 = zeros("rows", 5)  # `offers.py` names the columns
    first_row: Ints = zeros("machines")  # the start of a chain through `next_row`, which -1 ends
    next_row: Ints = zeros("rows")

    _unsaved = ("forecast",)  # constant


def new_state(instance: JobShopInstance, rows: int) -> JobShopDispatch:
    return JobShopDispatch(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        forecast=forecast(instance),
        jobs=instance.jobs,
        machines=instance.machines,
        factories=instance.factories,
        rows=rows,
        factory_size=np.bincount(instance.factory_of_machine),
    )
