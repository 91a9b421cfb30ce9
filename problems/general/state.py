"""A general shop's schedule in the making."""

from ...kernels import Genes, Ints, Reals, zeros
from ..dispatching import Dispatch, dispatch_fields
from .forecast import Forecast, forecast
from .instance import GeneralInstance
from .simulator import OBJECTIVES, GeneralSimulator, simulator


class GeneralDispatch(Dispatch):
    """A pick is (operation, option, 0). The operations are placed in the simulator's timetable `now`."""

    simulator: GeneralSimulator
    forecast: Forecast
    jobs: int
    operations: int
    options: int
    resources: int
    rows: int
    placed: int = 0
    step: Ints = zeros("operations")  # at which it was placed, or -1
    needs: Genes = zeros("operations")  # its predecessors that are not placed
    # The operations that can be placed are those of `ready` from `first_ready` on. The newest come first.
    ready: Genes = zeros("operations")
    first_ready: int = 0
    slot: Ints = zeros("operations")  # its place there

    # What `offers.py` has worked out for the options of the ready operations.
    arrival: Reals = zeros("options")
    setup: Reals = zeros("options")
    start: Reals = zeros("options")
    end: Reals = zeros("options")
    closes: Reals = zeros("options")
    offered: Ints = zeros("options")  # the number of operations that were placed at the time
    changed: Ints = zeros("resources")  # ... and when the resource last got one
    soonest_end: Reals = zeros("operations")  # by any option

    steps_left: Ints = zeros("jobs")
    work_left: Reals = zeros("jobs")
    job_end: Reals = zeros("jobs")  # the soonest, from what is placed
    job_bound: Reals = zeros("jobs")  # ... and from what is offered
    backlog: Reals = zeros("resources")  # the sum of the forecast's shares still to come
    queue: Reals = zeros("resources")  # ... and of those of the ready operations
    expected_setup: float = 0.0  # the setups so far, and the forecast of the others
    expected_energy: float = 0.0  # likewise, without that of idle machines
    soonest: float = 0.0  # of the offers' starts
    bound: float = 0.0  # the highest of any operation or resource
    mean_job_bound: float = 0.0
    mean_machine_bound: float = 0.0
    # What the weights make these count in the shortlist's keys.
    setup_price: float = 0.0
    energy_price: float = 0.0
    tail_price: float = 0.0
    work_price: float = 0.0
    deadline_price: float = 0.0
    weight_price: float = 0.0
    # Scratch for the features.
    elsewhere: Reals = zeros("rows")  # the operation's soonest end on another machine

    _unsaved = ("forecast",)  # constant


def new_state(instance: GeneralInstance, rows: int) -> GeneralDispatch:
    expected = forecast(instance)
    return GeneralDispatch(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        forecast=expected,
        jobs=instance.jobs,
        operations=instance.operations,
        options=expected.options,
        resources=expected.resources,
        rows=rows,
    )
