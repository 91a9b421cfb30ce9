"""Refusing a general shop that has no schedule. Any other has one for every order and choice of options."""

import graphlib

import numpy as np

from ...tools.errors import InputError
from .hours import fitting_options, longest_shifts
from .instance import GeneralInstance

_MOST_NAMED = 10  # operations of a cycle


def require_sound(instance: GeneralInstance) -> None:
    _require_no_cycle(instance)
    is_shut = (instance.period > 0) & (np.diff(instance.first_shift) == 0)
    if is_shut.any():
        shut = int(is_shut.argmax())
        name = instance.label("machine", shut)
        raise InputError(f"machines[{shut}].shifts.open: is empty, so machine {name} is never open")
    fits = np.logical_or.reduceat(fitting_options(instance), instance.first_option[:-1])
    if not fits.all():
        operation = int(fits.argmin())
        longest = longest_shifts(instance)
        machine, time, _ = min(instance.options(operation), key=lambda option: option[1] - longest[option[0]])
        raise InputError(
            f"{instance.mention(operation)} is too long for any shift, and resumable is false: it takes {time:.10g} on "
            f"machine {instance.label('machine', machine)}, which is open for at most {longest[machine]:.10g} at a time"
        )


def _require_no_cycle(instance: GeneralInstance) -> None:
    owner = np.arange(instance.operations).repeat(np.diff(instance.first_predecessor))
    if (instance.predecessors < owner).all():
        return
    try:
        graphlib.TopologicalSorter({each: instance.after(each) for each in range(instance.operations)}).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        named = list(map(instance.mention, cycle[: _MOST_NAMED + 1]))
        if len(cycle) > len(named):
            named.append(f"{len(cycle) - len(named) - 1:,} more and the first again")
        raise InputError(f"after: these operations wait for each other in a cycle: {' -> '.join(named)}") from None
