"""What a solver found, and its JSON and CSV forms."""

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, Literal, TextIO, get_args

from ..tools.errors import InputError, located, unknown, warn
from ..tools.files.fields import Node
from ..tools.files.paths import PathLike, as_path, require_writable
from ..tools.files.reading import decoded, is_json, parse_json, read_bytes, read_text
from ..tools.files.writing import writing
from ..tools.sheets.schedules import for_a_planner
from ..tools.sheets.text import write_rows
from ..tools.sheets.workbook import is_workbook, read_workbook
from ..tools.sheets.writing import names_workbook, write_workbook

RESULT_FORMAT = "shopgym-result"
RESULT_VERSION = 1

Row = dict[str, Any]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Solution:
    """One schedule of a result, with its objective values.

    Args:
        objectives: The value of each objective, by name.
        schedule: The rows, or a function that builds them when they are asked for. A front of large schedules has
            millions of rows.

    Attributes:
        objectives: A dictionary of the objective values, by name.
    """

    def __init__(self, objectives: Mapping[str, float], schedule: list[Row] | Callable[[], list[Row]]) -> None:
        self.objectives = dict(objectives)
        self._schedule = schedule

    @property
    def schedule(self) -> list[Row]:
        """The schedule as a list of rows, each a dictionary. It is built on first use, and then kept."""
        self._schedule = self.rows()
        return self._schedule

    def rows(self) -> list[Row]:
        """Give the schedule without keeping it in memory afterwards.

        Returns:
            The same list of rows as `schedule`.
        """
        return self._schedule() if callable(self._schedule) else self._schedule

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Solution) and self.objectives == other.objectives and self.rows() == other.rows()

    def __repr__(self) -> str:
        return f"Solution({self.objectives})"


@dataclass(kw_only=True)
class Result:
    """What one run of a solver found.

    Attributes:
        problem: The name of the problem.
        instance: The name of the instance.
        solver: The name of the solver.
        status: It is "optimal" if the solutions are proved to be the best, "feasible" if there are solutions but no
            such proof, "infeasible" if it is proved that there is none, and "unknown" if none was found.
        objectives: The names of the objectives that were minimised.
        solutions: The feasible solutions, none of which dominates another, in rising order of the first objective.
        seed: The seed of the run.
        evaluations: The number of solutions that were scored.
        seconds: The time spent searching, without that of compilation.
        bound: With one objective, a value that no schedule goes below, if the solver proved one.
        note: Why there is no solution, or anything else that the status cannot say.
        parameters: The parameters that were given to the solver.
        interrupted: Whether Ctrl-C ended the run before its budget was spent.
        versions: The versions of the libraries that were used.
        best_known: For a public instance, the best-known value of each objective that has one.
        action_values: What `q_table` shows, as a dictionary by state and then by operator.
    """

    problem: str
    instance: str
    solver: str
    status: Status
    objectives: list[str]
    solutions: list[Solution]
    seed: int | None = None
    evaluations: int | None = None
    seconds: float | None = None
    bound: float | None = None
    note: str | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    interrupted: bool = False
    versions: dict[str, str] = field(default_factory=dict)
    best_known: dict[str, float] = field(default_factory=dict)
    action_values: dict[str, dict[str, float]] = field(default_factory=dict)

    @property
    def q_table(self) -> Any:
        """The Q-table that the solver played or learned, or None if it has none.

        It is a data frame with a row for each state, and a column for each operator.
        """
        return q_frame(self.action_values) if self.action_values else None

    @property
    def gaps(self) -> dict[str, float]:
        """The percentage by which the best solution is above the best-known value, for each objective that has one."""
        known = self.best_known if self.solutions else {}
        return {name: 100 * (self.best(name).objectives[name] / value - 1) for name, value in known.items()}

    def best(self, objective: str | None = None) -> Solution:
        """Find the solution that is best in one objective.

        Args:
            objective: The objective's name. By default it is the first of `objectives`.

        Returns:
            The solution with the lowest value of that objective.

        Raises:
            InputError: If the objective is not one of the result's, or the result has no solution.
        """
        name = objective or self.objectives[0]
        if name not in self.objectives:
            raise unknown("objective", name, self.objectives)
        if not self.solutions:
            raise InputError(f"{self.instance}: {self.solver} found no feasible solution")
        return min(self.solutions, key=lambda solution: solution.objectives[name])

    def save(self, path: PathLike) -> None:
        """Write the result as JSON, as CSV or as a workbook.

        A result that has no solution never takes the place of a file that may hold one. It gives a warning instead.

        Args:
            path: The file. A name that ends in `.csv` gives a line for each row of each schedule, one that ends in
                `.xlsx` gives a workbook, and any other gives JSON, which `load_result` reads back.

        Raises:
            InputError: If the file cannot be written.
        """
        if not self.solutions and _may_hold_a_schedule(as_path(path)):
            warn(f"{path} is left as it was, since this result has no schedule to put in its place")
            return
        if names_workbook(as_path(path)):
            about = {name: getattr(self, name) for name in ("instance", "problem", "solver", "status", "bound", "note")}
            write_workbook(path, for_a_planner([(each.objectives, each.rows) for each in self.solutions], about))
            return
        with writing(path) as file:
            (self._write_csv if Path(path).suffix.lower() == ".csv" else self.write_json)(file)

    def write_json(self, file: TextIO) -> None:
        """Write the result as JSON, with a line for each row of a schedule.

        Args:
            file: A text file that is open for writing.
        """
        header: dict[str, Any] = {"format": RESULT_FORMAT, "version": RESULT_VERSION}
        for each in fields(self):
            value = getattr(self, each.name)
            if each.name != "solutions" and value is not None and value is not False and value != {}:
                header[each.name] = value
        file.write("{\n")
        file.writelines(f"  {json.dumps(name)}: {json.dumps(value)},\n" for name, value in header.items())
        file.write('  "solutions": [')
        for index, solution in enumerate(self.solutions):
            file.write(f'{"," if index else ""}\n    {{"objectives": {json.dumps(solution.objectives)}, ')
            rows = json.dumps(solution.rows(), separators=(",", ":"))[1:-1].replace("},{", "},\n      {")
            file.write(f'"schedule": [\n      {rows}\n    ]}}')
        file.write("\n  ]\n}\n")

    def _write_csv(self, file: TextIO) -> None:
        columns = list({name: None for solution in self.solutions for row in solution.rows() for name in row})
        write_rows(file, [["solution", *self.objectives, *columns]])
        for index, solution in enumerate(self.solutions):
            values = [index, *(solution.objectives[name] for name in self.objectives)]
            write_rows(file, ([*values, *map(row.get, columns)] for row in solution.rows()))


def q_frame(action_values: Mapping[str, Mapping[str, float]]) -> Any:
    """An entry that was never tried is NaN."""
    import pandas as pd  # which a plain `solve` does not load

    return pd.DataFrame(list(action_values.values()), list(action_values)).rename_axis(
        index="state", columns="operator"
    )


def _may_hold_a_schedule(path: Path) -> bool:
    """Any file may, unless it is empty, or is known to be a result without one."""
    require_writable(path)
    if not path.exists() or path.stat().st_size == 0:
        return False
    try:
        data = read_bytes(path)
        if is_workbook(data):
            return [sheet.name for sheet in read_workbook(data)] != ["about"]
        text = decoded(data)
        if is_json(text):
            return bool(result_in(parse_json(text)).solutions)
    except InputError:
        return True
    return len(text.splitlines()) > 1


def load_result(path: PathLike) -> Result:
    """Read a result that was saved as JSON.

    Its schedules are not checked. `shopgym.check` tells whether they keep the rules.

    Args:
        path: The file.

    Returns:
        The result.

    Raises:
        InputError: If the file cannot be read, or does not hold a result.
    """
    with located(path):
        return result_in(parse_json(read_text(path)))


def read_action_values(node: Node) -> dict[str, dict[str, float]]:
    return {
        state: {name: value.real(-1e300, 1e300) for name, value in line.members().items()}
        for state, line in node.members().items()
    }


def result_in(document: Any) -> Result:
    document = Node(document).header(RESULT_FORMAT, RESULT_VERSION)
    found = Node(document).fields(
        *("problem", "instance", "solver", "status", "objectives", "solutions"),
        seed=None,
        evaluations=None,
        seconds=None,
        bound=None,
        note=None,
        parameters={},
        interrupted=False,
        versions={},
        best_known={},
        action_values={},
    )
    if found["status"].value not in get_args(Status):
        raise unknown("status", found["status"].value, get_args(Status))
    for name in ("problem", "instance", "solver"):
        found[name].text()
    read_action_values(found["action_values"])
    for name in ("seed", "evaluations", "seconds", "bound"):
        if found[name].value is not None:
            found[name].real(-math.inf, 1e300)
    objectives = [name.text() for name in found["objectives"].items()]
    for value in found["best_known"].fields(**dict.fromkeys(objectives, 1)).values():
        value.real(1e-9, 1e300)
    solutions = [_read_solution(each, objectives) for each in found.pop("solutions").items(empty=True)]
    return Result(solutions=solutions, **{name: node.value for name, node in found.items()})


def _read_solution(node: Node, objectives: list[str]) -> Solution:
    found = node.fields("objectives", "schedule")
    values = found["objectives"].fields(*objectives)
    if not isinstance(found["schedule"].value, list):
        raise found["schedule"].expected("a list")
    return Solution({name: values[name].real(-1e300, 1e300) for name in objectives}, found["schedule"].value)


@cache
def library_versions(*others: str) -> dict[str, str]:
    return {name: metadata.version(name) for name in ("shopgym", "numpy", "numba", *others)}
