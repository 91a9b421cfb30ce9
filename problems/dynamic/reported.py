"""A floor that follows the reports from a real shop, in place of a scenario. It takes every report to be possible."""

from collections.abc import Callable, Hashable, Mapping, Sequence

from ...kernels import kernel
from .copying import condense, copy_present, renumbered, room_to_condense
from .events import arrive, carry_out, enqueue, go_on, pass_time, route, start
from .floor import NOBODY, OVER, ROUTING, Floor, empty, floor_on, leave
from .room import Room, blank_tables, has_room, write_operations

Decider = Callable[[Floor], tuple[int, int]]  # gives the job and the option of the floor's next decision
_LEAST_ROOM = Room(16, 64, 64)


class ReportedFloor:
    """Jobs are routed as late as can be, so that all the events of an instant come first, as in a scenario.

    Its tables are written anew whenever they are full, with the jobs in the shop and the last `remembered` arrivals.
    """

    def __init__(self, machines: int, remembered: int) -> None:
        self._remembered = remembered
        self.floor, self._sketch = _new_floors(_LEAST_ROOM, machines)
        self.numbers: dict[Hashable, int] = {}  # of the jobs in the shop, by the caller's names for them
        self.names: dict[int, Hashable] = {}
        self._routes: list[tuple[int, int]] | None = None  # if they have been decided since the last report

    def go_to(self, now: float, decide: Decider, must_route: bool = False) -> None:
        """Before each report. If `decide` fails, nothing has changed."""
        if must_route or now > self.floor.now:
            self._catch_up(self.floor, now, self._decided_routes(decide))
        self._routes = None

    def _decided_routes(self, decide: Decider) -> list[tuple[int, int]]:
        """The job and the option of each that waits to be routed."""
        if self._routes is None:
            floor, sketch, waiting = self.floor, self._sketch, []
            job = floor.first.item(-1)
            while job != NOBODY:
                waiting.append(job)
                job = floor.behind.item(job)
            copy_present(floor, sketch)
            go_on(sketch)
            while sketch.decision == ROUTING:
                carry_out(sketch, *decide(sketch))
            self._routes = [(job, sketch.option.item(floor.operation[job])) for job in waiting]
        return self._routes

    @staticmethod
    def _catch_up(floor: Floor, now: float, routes: list[tuple[int, int]]) -> None:
        for job, option in routes:
            route(floor, job, option)
        pass_time(floor, now)

    def starts(self, now: float, decide: Decider) -> list[tuple[int, int]]:
        """The job and the machine of each operation that `decide` would start then."""
        routes, sketch = self._decided_routes(decide), self._sketch
        copy_present(self.floor, sketch)
        self._catch_up(sketch, now, routes)
        go_on(sketch)
        while sketch.decision != OVER:
            carry_out(sketch, *decide(sketch))
        started, tables = sketch.order[: sketch.started], sketch.tables
        return list(zip(tables.job_of[started].tolist(), tables.machine[sketch.option[started]].tolist(), strict=True))

    def arrive(self, name: Hashable, due: float, weight: float, operations: Sequence[Mapping[int, float]]) -> None:
        self._make_room(len(operations), sum(map(len, operations)))
        floor, tables, job = self.floor, self.floor.tables, self.floor.arrived
        tables.release[job], tables.due[job], tables.weight[job] = floor.now, due, weight
        tables.serial[job] = floor.seen_jobs
        write_operations(tables, job, operations)
        arrive(floor, job)
        self.numbers[name], self.names[job] = job, name

    def _make_room(self, operations: int, options: int) -> None:
        """For one more job of that size."""
        floor, tables = self.floor, self.floor.tables
        written = tables.first_operation.item(floor.arrived)
        if has_room(
            tables, Room(floor.arrived, written, tables.first_option.item(written)).plus(1, operations, options)
        ):
            return
        first_kept = max(floor.arrived - self._remembered, 0)
        needed = Room(*room_to_condense(floor, first_kept)).plus(1, operations, options)
        room = Room(*(max(2 * each, least) for each, least in zip(needed, _LEAST_ROOM, strict=True)))
        self.floor, self._sketch = _new_floors(room, len(floor.running))
        condense(floor, self.floor, first_kept)
        self.numbers = {name: renumbered(floor, self.floor, job) for name, job in self.numbers.items()}
        self.names = {job: name for name, job in self.numbers.items()}

    def forget(self, job: int) -> None:
        """Once it has left."""
        del self.numbers[self.names.pop(job)]


def _new_floors(room: Room, machines: int) -> tuple[Floor, Floor]:
    """One for what happens, and one on which decisions are tried."""
    tables = blank_tables(room, machines)
    floors = floor_on(tables), floor_on(tables)
    for floor in floors:
        floor.is_true, floor.is_still = 0, 1
        empty(floor)
    return floors


@kernel
def start_option(floor: Floor, job: int, option: int) -> None:
    """The job must have been routed, but perhaps to another machine."""
    queued = floor.option[floor.operation[job]]
    if queued != option:
        leave(floor, floor.tables.machine[queued], job)
        enqueue(floor, job, option)
    start(floor, floor.tables.machine[option], job)
