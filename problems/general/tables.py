"""A general shop's data as kernels read it, and the tables that follow from it."""

from typing import Any

import numpy as np

from ...kernels import Genes, Index, Indices, Ints, Reals, Reals2, Reals3, Record, inlined, kernel
from ...kernels.arrays import copy_into
from ..instance import once_per_instance
from .calendars import Calendars, calendars
from .hours import fitting_options, hours
from .instance import NO_WORKER, GeneralInstance, bounds


class Arcs(Record):
    """Each operation's predecessors, or its successors."""

    first: Indices  # [operation + 1]
    others: Indices


class Tables(Record):
    """Machines and workers are *resources*. The workers are numbered after the machines."""

    calendars: Calendars
    machines: int
    resources: int
    power: Reals  # [machine]
    idle_power: Reals
    changeover: Reals3  # [machine, from family, to family] the last row is for a machine's first operation
    transport: Reals2  # [from machine, to machine] may be empty

    release: Reals  # [job]
    due: Reals
    weight: Reals
    first_operation: Ints  # [job + 1]
    job_of: Indices  # [operation]
    family: Indices  # 0 if there are no changeovers
    setup: Reals
    lag: Reals
    before: Arcs
    after: Arcs
    needs: Genes  # [operation] the number of its predecessors, and one more; see `sort_out`
    order: Genes  # the operations, each after its predecessors

    # The options that fit a shift. An operation's fastest comes first, and those of one machine lie together.
    first_option: Indices  # [operation + 1]
    machine: Indices  # [option]
    worker: Ints  # as a resource, or NO_WORKER
    time: Reals
    given: Ints  # its place among the operation's options in the instance

    openness: Reals  # [resource] the share of the time in which it can work
    usual_changeover: Reals2  # [machine, family] the mean of those into the family
    mean_time: float  # of the operations' least times
    mean_setup: float
    mean_transport: float
    horizon: float = 0.0  # a rough makespan, which errs low


@once_per_instance
def tables(instance: GeneralInstance) -> Tables:
    operations, machines = instance.operations, instance.machines
    changeover = np.concatenate([instance.setups, instance.first_setups[:, None]], axis=1)
    changeover = changeover if instance.families else np.zeros((machines, 2, 1))
    family = instance.family if instance.families else np.zeros_like(instance.family)
    usual = changeover[:, :-1].mean(axis=1)
    owner = np.arange(operations, dtype=np.uint32).repeat(np.diff(instance.first_predecessor))
    by_source, sources = instance.predecessors.argsort(kind="stable"), instance.predecessors
    openness = [own.open_per_period / own.period if own.period else 1.0 for own in hours(instance)]
    first_option, options, given = _sorted_options(instance)
    worker, time = instance.option_worker[options], instance.option_time[options]
    built = Tables(
        calendars=calendars(instance),
        machines=machines,
        resources=machines + instance.workers,
        power=instance.power,
        idle_power=instance.idle_power,
        changeover=changeover,
        transport=instance.transport,
        release=instance.release,
        due=instance.due,
        weight=instance.weight,
        first_operation=instance.first_operation,
        job_of=np.arange(instance.jobs, dtype=np.uint32).repeat(np.diff(instance.first_operation)),
        family=family,
        setup=instance.setup,
        lag=instance.lag,
        before=Arcs(first=instance.first_predecessor, others=sources),
        after=Arcs(first=bounds(np.bincount(sources, minlength=operations)), others=owner[by_source]),
        needs=np.diff(instance.first_predecessor) + 1,
        order=np.zeros(operations, np.int32),
        first_option=first_option,
        machine=instance.option_machine[options],
        worker=np.where(worker == NO_WORKER, NO_WORKER, worker + machines),
        time=time,
        given=given,
        openness=np.append(openness, np.full(instance.workers, sum(openness) / machines)),
        usual_changeover=usual,
        mean_time=time[first_option[:-1]].mean(),
        mean_setup=usual.mean() + instance.setup.mean(),
        mean_transport=instance.transport.mean() if instance.transport.size else 0.0,
    )
    sort_out(built, np.arange(operations, dtype=np.int32), built.order, built.needs.copy())
    built.horizon = _horizon(built, np.zeros(operations))
    return built


def _sorted_options(instance: GeneralInstance) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where each operation's start, their numbers in the instance, and their places among the operation's there."""
    options = np.flatnonzero(fitting_options(instance))
    owner = np.arange(instance.operations).repeat(np.diff(instance.first_option))[options]
    machine, time = instance.option_machine[options], instance.option_time[options]
    group = np.unique(owner * instance.machines + machine, return_inverse=True)[1]
    fastest = np.full(len(options), np.inf)
    np.minimum.at(fastest, group, time)
    options = options[np.lexsort((time, machine, fastest[group], owner))]
    return bounds(np.bincount(owner)), options, options - instance.first_option[owner]


@inlined
def arcs_of(arcs: Arcs, operation: Index) -> Indices:
    return arcs.others[arcs.first[operation] : arcs.first[operation + 1]]


@inlined
def options_of(tables: Tables, operation: Index) -> tuple[Any, Any]:
    """The first option, which is the fastest, and one past the last."""
    return np.int64(tables.first_option[operation]), np.int64(tables.first_option[operation + 1])


@inlined
def least_time(tables: Tables, operation: Index) -> float:
    return tables.time[tables.first_option[operation]]


@kernel
def sort_out(tables: Tables, order: Genes, sequence: Genes, needs: Genes) -> None:
    """Turn any order into a sequence in which each operation comes after its predecessors.

    An operation needs its own turn in the order and each predecessor, and joins the sequence when it has them all.
    """
    copy_into(needs, tables.needs)
    first, successors, count, done = tables.after.first, tables.after.others, 0, 0
    for entry in order:
        needs[np.uint32(entry)] -= 1
        if needs[np.uint32(entry)] == 0:
            sequence[np.uint32(count)] = entry
            count += 1
        while done < count:
            operation = np.uint32(sequence[np.uint32(done)])
            done += 1
            for arc in range(first[operation], first[operation + 1]):
                needs[successors[arc]] -= 1
                if needs[successors[arc]] == 0:
                    sequence[np.uint32(count)] = successors[arc]
                    count += 1


@kernel
def _horizon(tables: Tables, end: Reals) -> float:
    """The longest chain of operations, or all the work shared evenly among the machines."""
    latest = capacity = 0.0
    for operation in tables.order:
        start = tables.release[tables.job_of[operation]]
        for earlier in arcs_of(tables.before, operation):
            start = max(start, end[earlier] + tables.lag[earlier] + tables.mean_transport)
        end[operation] = start + least_time(tables, operation)
        latest = max(latest, end[operation])
    for machine in range(tables.machines):
        capacity += tables.openness[machine]
    return max(latest, len(end) * (tables.mean_time + tables.mean_setup / 2) / capacity)
