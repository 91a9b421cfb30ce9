"""A job shop schedule in the making."""

import numpy as np

from ..dispatching import Dispatch, dispatch_fields
from ..jit import Ints, Reals, Reals2
from .forecast import Forecast, forecast
from .instance import JobShopInstance
from .simulator import OBJECTIVES, Shop, simulator


class Plan(Dispatch):
    """A pick is (operation, option, 0). A job's first operation fixes its factory."""

    simulator: Shop
    forecast: Forecast
    placed: int = 0
    first_open: int = 0  # every job before it is finished
    next_operation: Ints  # [job]
    factory: Ints  # [job] -1 until it starts
    ready: Reals  # [job] when its next operation may start; at the end, when it ended
    work_left: Reals  # [job] the least time that it still needs
    job_end: Reals  # [job] the soonest, with the wait for its next machine
    floor: Reals2  # [job, factory] see `_nominate_best`
    free: Reals  # [machine]
    load: Reals  # [machine]
    backlog: Reals  # [machine] the sum of the forecast's shares still to come
    queue: Reals  # [machine] ... and of those of the jobs' next operations
    factory_work: Reals  # [factory] the least work of the jobs that it has taken, per machine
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
    offers: Reals2  # [row, column]
    first_row: Ints  # [machine] the start of a chain through `next_row`, which -1 ends
    next_row: Ints


def new_plan(instance: JobShopInstance, rows: int) -> Plan:
    jobs, machines = instance.jobs, instance.machines
    return Plan(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        next_operation=np.zeros(jobs, np.int64),
        factory=np.zeros(jobs, np.int64),
        ready=np.zeros(jobs),
        work_left=np.zeros(jobs),
        job_end=np.zeros(jobs),
        floor=np.zeros((jobs, instance.factories)),
        free=np.zeros(machines),
        load=np.zeros(machines),
        forecast=forecast(instance),
        backlog=np.zeros(machines),
        queue=np.zeros(machines),
        offers=np.zeros((rows, 5)),
        first_row=np.zeros(machines, np.int64),
        next_row=np.zeros(rows, np.int64),
        factory_work=np.zeros(instance.factories),
        factory_size=np.bincount(instance.factory_of_machine),
    )
