"""The general shop in CP-SAT. Machines are scheduled in their open time, and parts and workers by the clock."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise, permutations, product
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from ...exact.cpsat import Formulation, Objective, Workers, check_workers, common_scale, prove, scaled
from ...exact.effort import require_time, warm_start
from ...exact.precision import fraction
from ...problems.general.calendars import fit
from ...problems.general.encoding import read_rows
from ...problems.general.hours import hours
from ...problems.general.instance import NO_WORKER, ON_TIME
from ...problems.general.simulator import schedule
from ...problems.general.tables import Tables
from ...problems.result import Row
from ...tools.errors import InputError
from .auto import auto
from .open_time import OpenTime
from .run import GeneralRun

MAX_SIZE = 500_000  # options, pairs of operations with a changeover between them, and pieces of calendars


def exact(run: GeneralRun, *, workers: Workers = None) -> None:
    instance = run.instance
    users = np.bincount(instance.option_machine, minlength=instance.machines)
    pieces = np.diff(instance.first_shift) + np.diff(instance.first_break)
    size = int(
        users @ (1 + 4 * pieces + np.minimum(users, instance.operations) * _has_changeovers(run.simulator.tables))
    )
    if size > MAX_SIZE:
        raise InputError(f"exact: {instance.name} needs about {size:,} variables; the limit is {MAX_SIZE:,}")
    check_workers(run, workers)
    warm_start(run, auto)
    prove(run, lambda: _Builder(run).formulation(), workers)


def _has_changeovers(tables: Tables) -> np.ndarray:
    return tables.changeover.max(axis=(1, 2)) > 0


def _horizon(run: GeneralRun) -> float:
    """A time by which an optimal schedule ends. For any objective, one is built of operations placed early."""
    tables, instance = run.simulator.tables, run.instance
    if run.objectives == ("makespan",) and (known := run.solutions()):
        return known[0].objectives["makespan"]
    wait, setup = instance.lag.max() + instance.transport.max(initial=0), instance.setup.max() + tables.changeover.max()
    longest = np.zeros(instance.machines)
    np.maximum.at(longest, tables.machine, tables.time)
    end = float(instance.release.max())
    for _ in range(instance.operations):
        used = ((machine, time) for machine, time in enumerate(longest.tolist()) if time)
        end = max(fit(tables.calendars, machine, end + wait, end, 0.0, setup, time)[1] for machine, time in used)
    return end


class _Visit(NamedTuple):
    """An operation on one of its machines."""

    operation: int
    is_chosen: Any
    start: Any  # in the machine's open time
    end: Any


class _Builder:
    """Times are in units of 1 / `scale`.

    The model lets an operation start or end while its machine is closed. That gains nothing, so the simulator turns
    each of its solutions into a proper schedule that is at least as good.
    """

    def __init__(self, run: GeneralRun) -> None:
        self.run, self.instance, self.tables = run, run.instance, run.simulator.tables
        instance, model, horizon = run.instance, cp_model.CpModel(), _horizon(run)
        self.model, self.scale = model, common_scale(map(fraction, self._times(horizon)), horizon, "times", 1e12)
        self.horizon = self._whole(horizon) + 1
        clocks = {own: OpenTime(model, own, self._whole, self.horizon) for own in hours(instance)}
        self.clocks = [clocks[own] for own in hours(instance)]
        self.starts, self.ends = ([self._moment() for _ in range(instance.operations)] for _ in range(2))
        self.chosen = [model.new_bool_var("") for _ in self.tables.time]  # [option]
        self.machines: list[dict[int, Any]] = []  # [operation] machine: whether it is the one
        self.visits: dict[int, list[_Visit]] = defaultdict(list)  # by machine
        self.intervals: dict[int, list[Any]] = defaultdict(list)  # by resource
        self.setups: list[Any] = [self._whole(time) for time in instance.setup.tolist()]
        self.machine_setups: dict[int, list[Any]] = defaultdict(list)
        for operation in range(instance.operations):
            require_time(run)
            self._add_operation(operation)
        for operation in range(instance.operations):
            for earlier in instance.after(operation):
                self._add_precedence(earlier, operation)
        for intervals in self.intervals.values():
            model.add_no_overlap(intervals)
        for machine in np.flatnonzero(_has_changeovers(self.tables)).tolist():
            self._add_changeovers(machine, self.visits[machine])

    def _times(self, horizon: float) -> np.ndarray:
        each = self.instance
        times = [self.tables.time, self.tables.changeover, each.setup, each.lag, each.transport, each.release]
        times += [each.period, each.shifts, each.breaks]
        if {"tardiness", "tardy_jobs"} & set(self.run.objectives):
            times.append(each.due[each.due < horizon])
        return np.unique(np.concatenate([values.ravel() for values in times]))

    def _whole(self, time: float) -> int:
        return round(time * self.scale)

    def _moment(self) -> Any:
        return self.model.new_int_var(0, self.horizon, "")

    def _any(self, literals: list[Any]) -> Any:
        """Of literals of which at most one is true."""
        if len(literals) == 1:
            return literals[0]
        literal = self.model.new_bool_var("")
        self.model.add(sum(literals) == literal)
        return literal

    def _add_operation(self, operation: int) -> None:
        model, tables, start, end = self.model, self.tables, self.starts[operation], self.ends[operation]
        options = range(*tables.first_option[operation : operation + 2].tolist())
        times = {option: self._whole(tables.time[option]) for option in options}
        model.add_exactly_one(self.chosen[option] for option in options)
        model.add(start >= self._whole(tables.release[tables.job_of[operation]]))
        work, span = sum(time * self.chosen[option] for option, time in times.items()), self._moment()
        model.new_interval_var(start, span, end, "")
        may_pause = self.instance.resumable and tables.calendars.ever_close
        model.add(span >= work if may_pause else span == work)
        model.add(span >= min(times.values()))
        by_resource: dict[int, list[int]] = defaultdict(list)
        for option in options:
            by_resource[int(tables.machine[option])].append(option)
            if tables.worker[option] != NO_WORKER:
                by_resource[int(tables.worker[option])].append(option)
        self.machines.append({})
        for resource, own in by_resource.items():
            is_chosen = self._any([self.chosen[option] for option in own])
            if resource < tables.machines:
                self._add_visit(operation, resource, is_chosen, {option: times[option] for option in own})
            else:
                self.intervals[resource].append(model.new_optional_interval_var(start, span, end, is_chosen, ""))

    def _add_visit(self, operation: int, machine: int, is_chosen: Any, times: dict[int, int]) -> None:
        """The machine is taken from the start of the operation's own setup."""
        model, setup, clock = self.model, self.setups[operation], self.clocks[machine]
        visit = _Visit(operation, is_chosen, clock.at(self.starts[operation]) - setup, clock.at(self.ends[operation]))
        length = model.new_int_var_from_domain(
            cp_model.Domain.from_values([setup + each for each in times.values()]), ""
        )
        for option, time in times.items():
            model.add(length == setup + time).only_enforce_if(self.chosen[option])
        model.add(visit.start >= 0).only_enforce_if(is_chosen)
        self.intervals[machine].append(model.new_optional_interval_var(visit.start, length, visit.end, is_chosen, ""))
        self.visits[machine].append(visit)
        self.machines[operation][machine] = is_chosen
        self.machine_setups[machine].append(setup * is_chosen)

    def _add_precedence(self, earlier: int, later: int) -> None:
        transport, ready = self.instance.transport, self.ends[earlier] + self._whole(self.instance.lag[earlier])
        pairs = product(self.machines[earlier].items(), self.machines[later].items()) if transport.size else ()
        ways = [(self._whole(transport[one, other]), [leaves, arrives]) for (one, leaves), (other, arrives) in pairs]
        least = min((time for time, _ in ways), default=0)
        self.model.add(self.starts[later] >= ready + least)
        for time, literals in ways:
            if time > least:
                self.model.add(self.starts[later] >= ready + time).only_enforce_if(literals)

    def _add_changeovers(self, machine: int, visits: list[_Visit]) -> None:
        """The machine's operations lie on a circuit, whose node 0 is before the first and after the last."""
        model, changeover, family = self.model, self.tables.changeover[machine], self.tables.family
        is_unused = model.new_bool_var("")
        arcs, costs = [(0, 0, is_unused)], []
        for node, visit in enumerate(visits, 1):
            is_first, time = model.new_bool_var(""), self._whole(changeover[-1, family[visit.operation]])
            arcs += [(node, node, ~visit.is_chosen), (0, node, is_first), (node, 0, model.new_bool_var(""))]
            model.add_implication(is_unused, ~visit.is_chosen)
            model.add(visit.start >= time).only_enforce_if(is_first)
            costs.append(time * is_first)
        for (node, visit), (other, following) in permutations(enumerate(visits, 1), 2):
            require_time(self.run)
            time = self._whole(changeover[family[visit.operation], family[following.operation]])
            arcs.append((node, other, is_next := model.new_bool_var("")))
            model.add(following.start >= visit.end + time).only_enforce_if(is_next)
            costs.append(time * is_next)
        model.add_circuit(arcs)
        self.setups += costs
        self.machine_setups[machine] += costs

    def _maximum(self, values: Iterable[Any]) -> Any:
        maximum = self._moment()
        self.model.add_max_equality(maximum, list(values))
        return maximum

    def _weighted(self, terms: list[tuple[float, Any]], what: str) -> Objective:
        """A sum of times, each with its weight."""
        weights = [fraction(weight) for weight, _ in terms]
        scale = common_scale(weights, float(sum(weights)) * self.horizon, what, 1e15)
        whole = (int(weight * scale) * time for weight, (_, time) in zip(weights, terms, strict=True))
        return scaled(sum(whole, self.model.new_constant(0)), scale * self.scale)

    def _tardy_jobs(self, lateness: Iterable[Any]) -> Objective:
        count: Any = self.model.new_constant(0)
        for late in lateness:
            is_tardy = self.model.new_bool_var("")
            self.model.add(late <= math.floor(ON_TIME * self.scale)).only_enforce_if(~is_tardy)
            count += is_tardy
        return scaled(count, 1)

    def formulation(self) -> Formulation:
        instance, tables, zero = self.instance, self.tables, self.model.new_constant(0)
        ends = [self._maximum(self.ends[first:stop]) for first, stop in pairwise(instance.first_operation.tolist())]
        makespan, loads = self._maximum(ends), defaultdict[int, list[Any]](list)
        for option, is_chosen in enumerate(self.chosen):
            for resource in {int(tables.machine[option]), int(tables.worker[option])} - {NO_WORKER}:
                loads[resource].append(self._whole(tables.time[option]) * is_chosen)
        for resource, load in loads.items():  # implied, but it gives the linear relaxation a bound
            room = self.clocks[resource].at(makespan) if resource < instance.machines else makespan
            self.model.add(sum(load) + sum(self.machine_setups[resource]) <= room)
        jobs = np.flatnonzero(instance.due < self.horizon / self.scale).tolist()
        lateness = {job: ends[job] - self._whole(instance.due[job]) for job in jobs}
        builders: dict[str, Callable[[], Objective]] = {
            "makespan": lambda: scaled(makespan, self.scale),
            "tardiness": lambda: self._weighted(
                [(instance.weight[job], self._maximum([0, late])) for job, late in lateness.items()], "weights"
            ),
            "tardy_jobs": lambda: self._tardy_jobs(lateness.values()),
            "flow_time": lambda: scaled(sum(ends) - sum(map(self._whole, instance.release)), self.scale),
            "setup_time": lambda: scaled(sum(self.setups, zero), self.scale),
            "energy": lambda: self._energy(makespan, loads),
        }
        objectives = {name: builders[name]() for name in self.run.objectives}
        return Formulation(self.model, objectives, self._schedule, self._hint)

    def _energy(self, makespan: Any, loads: dict[int, list[Any]]) -> Objective:
        terms = []
        for machine, clock in enumerate(self.clocks):
            busy = sum(loads[machine])
            terms += [
                (self.instance.power[machine], busy),
                (self.instance.idle_power[machine], clock.at(makespan) - busy),
            ]
        return self._weighted(terms, "powers")

    def _schedule(self, value: Callable[[Any], int]) -> list[Row]:
        shop = self.run.problem.simulator(self.instance)
        shop.order[:] = np.argsort([value(start) for start in self.starts], kind="stable")
        shop.rank[:] = np.flatnonzero([value(is_chosen) for is_chosen in self.chosen]) - self.tables.first_option[:-1]
        shop.load(shop.genes)
        return schedule(self.instance, shop)

    def _hint(self, rows: list[Row]) -> None:
        rank, starts, _ = read_rows(self.instance, rows)
        for variable, start in zip(self.starts, starts.tolist(), strict=True):
            self.model.add_hint(variable, self._whole(start))
        chosen = set((self.tables.first_option[:-1] + rank).tolist())
        for option, is_chosen in enumerate(self.chosen):
            self.model.add_hint(is_chosen, option in chosen)
