"""What a problem provides, in Python. Its kernels implement the hooks of `simulation`, `dispatching` and `viewing`."""

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..tools.errors import InputError, unknown, warn
from ..tools.files.fields import Node
from ..tools.files.paths import PathLike, as_path
from ..tools.files.tokens import Tokens
from ..tools.files.writing import write_json
from ..tools.sheets.book import Forms
from ..tools.sheets.choosing import names_table
from ..tools.sheets.writing import names_workbook
from .dispatching import Dispatch
from .genome import Genome
from .guiding import Decisions, Guide
from .instance import Instance
from .names import with_row_names
from .result import Row
from .simulation import Simulator
from .viewing import FullView
from .workbooks import save_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OwnInstance = TypeVar("OwnInstance", bound=Instance)
OwnSimulator = TypeVar("OwnSimulator", bound=Simulator)
Layout = Callable[[Tokens], dict[str, Any]]  # reads a benchmark's text into the JSON fields
Sizes = Mapping[str, Callable[[np.random.Generator], dict[str, Any]]]  # each gives the generator's parameters


class Dialect(NamedTuple):
    """Another tool's JSON."""

    keys: tuple[str, ...]  # by which it is known
    read: Callable[[Node], dict[str, Any]]  # gives our own fields


class Published(NamedTuple, Generic[OwnInstance]):
    """The public instances whose best-known makespans we ship."""

    table: Path
    total_time: Callable[[OwnInstance], float]  # a quick way to rule most instances out
    # All that the least makespan depends on, in a form that does not depend on names or on the order of the jobs.
    content: Callable[[OwnInstance], Any]
    homes: Mapping[str, str] = {}  # for a pattern of names: whose they are, and where they are published


class Deciders(NamedTuple, Generic[OwnInstance]):
    """The things that each have an agent of their own, such as machines."""

    kind: str  # the agents are called "machine_0" and so on
    number: Callable[[OwnInstance], int]
    deciding: Callable[[Any], int]  # whose turn it is, in an unfinished state


@dataclass(frozen=True)
class Operator(Generic[OwnInstance]):
    """One kind of move that a search can make. The hook `propose` carries it out.

    Attributes:
        name: The name by which users and agents know it.
        share: How often `auto` tries it, relative to the others.
        usable: Tells whether it can do anything on an instance. By default it always can.
        stepped: Whether it is a row of the Operators environment. This is false for one that came after its problem's
            Operators-v0, whose rows must stay as they are.
    """

    name: str
    share: float = 1.0
    usable: Callable[[OwnInstance], bool] = lambda instance: True
    stepped: bool = True


@dataclass(frozen=True, kw_only=True)
class Problem(Generic[OwnInstance, OwnSimulator]):
    """Everything that the rest of the library knows about a problem.

    All the parts are given by name. Those that are called optional below have defaults.

    Attributes:
        name: The name under which the problem is registered.
        summary: What the problem is, in a few words.
        objectives: The names of its objectives, in the order of `Simulator.scores`. All are minimised.
        default_objectives: The objectives that are used if the user chooses none.
        online: Optional. Whether an instance is revealed as time passes. A fair solver then has one attempt, and does
            not read ahead.
        parse: Checks the JSON fields and builds an instance, given the document as a `Node` and the instance's name.
        layouts: Optional. By name, the functions that read a benchmark's text into the JSON fields.
        bare_layouts: Optional. The same for layouts that are mere matrices, which give way to any other.
        spare_layouts: Optional. The same for layouts that are read only if nothing else fits, and the user has named
            the problem or the layout.
        unmodelled: Optional. For a text file that nothing reads, it gives a message if the cause is something that the
            problem does not model, and otherwise None.
        dialects: Optional. By name, the readers of other tools' JSON.
        sheets: Optional. The forms in which an instance is read and written as tables.
        published: Optional. The public instances whose best-known makespans come with the library.
        converts: Optional. For each other problem whose instances `load` can turn into ones of this, the function that
            does so.
        adapt: Optional. Changes an instance once it is read. Its keywords are the options of `load`.
        obstacle: Optional. Gives a quick proof, in words, that an instance has no feasible schedule, or else None.
        builtins: Optional. By name, the functions that make the built-in instances.
        generate: Makes a random instance from a NumPy generator, a name, and parameters that are given as keywords.
        sizes: By name, the functions that take a NumPy generator and give the parameters for `generate`. The size
            "small" is the default.
        genome: Gives the shape of an instance's solutions, as `lay_out` builds it.
        parts: Optional. The names by which a user's own operator reaches the parts of the genome.
        simulator: Makes a `Simulator` for an instance.
        operators: The kinds of move, in the order in which `propose` numbers them. The first is always usable. A
            problem that has none gets none of the general searches.
        shape: Optional. By name, the functions that measure the sizes of an instance. A controller sees these, and the
            operators' prices in `work` depend on them.
        work: Optional. A file of how long each operator takes. Without it, every move counts the same.
        dispatch: Makes the state of a schedule under construction, given an instance and the length of the shortlist.
        features: The names of the columns that the hook `describe` fills.
        rules: The names of the dispatching rules, in the order in which `Dispatch.rule` numbers them. The first is
            "shortlist".
        decisions: Optional. Given an instance and an unfinished state, it says what the rows of the shortlist would do.
            It returns a dictionary with an array for each term, which has an entry for each of the `count` rows.
        guide: Optional. Given an instance and a checked schedule, it makes a guide. That is a function of a state and
            some candidate decisions, which returns the `Advice` that follows the schedule. It needs `decisions`.
        full_view: Optional. The full view of the Dispatch environment.
        fork: Optional, for an online problem. Given an instance, an unfinished state and a NumPy generator, it returns
            a new instance and its state, with the same past and a newly drawn future.
        deciders: Optional. How the decisions are shared out among the agents of `multi_agent`.
        revisions: Optional. For each later version of an environment, such as "Dispatch-v1", the parts that it
            replaces.
        encode: Optional. Given an instance, a simulator and a checked schedule, it writes the genes that come nearest
            to the schedule into the simulator, so that a search can start there.
        schedule: Gives the rows of a schedule, from an instance and a simulator that has evaluated its genes.
        check: Given an instance and rows, it returns the value of every objective or raises `CheckError`. It shares no
            code with the simulator.
        draw: Draws a Gantt chart, given an instance, rows and a matplotlib figure.
    """

    name: str
    summary: str
    objectives: tuple[str, ...]
    default_objectives: tuple[str, ...]
    online: bool = False

    parse: Callable[[Node, str], OwnInstance]
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    bare_layouts: Mapping[str, Layout] = field(default_factory=dict)
    spare_layouts: Mapping[str, Layout] = field(default_factory=dict)
    unmodelled: Callable[[Tokens], str | None] = lambda tokens: None
    dialects: Mapping[str, Dialect] = field(default_factory=dict)
    sheets: Forms[OwnInstance] | None = None
    published: Published[OwnInstance] | None = None
    converts: Mapping[str, Callable[[Any], OwnInstance]] = field(default_factory=dict)
    adapt: Callable[..., OwnInstance] = lambda instance: instance
    obstacle: Callable[[OwnInstance], str | None] = lambda instance: None
    builtins: Mapping[str, Callable[[], OwnInstance]] = field(default_factory=dict)
    generate: Callable[..., OwnInstance]
    sizes: Sizes

    genome: Callable[[OwnInstance], Genome]
    parts: tuple[str, ...] = ()
    simulator: Callable[[OwnInstance], OwnSimulator]
    operators: tuple[Operator[OwnInstance], ...]
    shape: Mapping[str, Callable[[OwnInstance], float]] = field(default_factory=dict)
    work: Path | None = None
    dispatch: Callable[[OwnInstance, int], Dispatch]
    features: tuple[str, ...]
    rules: tuple[str, ...]
    decisions: Callable[[OwnInstance, Any], Decisions] | None = None
    guide: Callable[[OwnInstance, Sequence[Row]], Guide] | None = None
    full_view: FullView[OwnInstance] | None = None
    fork: Callable[[OwnInstance, Any, np.random.Generator], tuple[OwnInstance, Dispatch]] | None = None
    deciders: Deciders[OwnInstance] | None = None
    revisions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    encode: Callable[[OwnInstance, OwnSimulator, Sequence[Row]], None] | None = None
    schedule: Callable[[OwnInstance, OwnSimulator], list[Row]]
    check: Callable[[OwnInstance, Sequence[Row]], dict[str, float]]
    draw: Callable[[OwnInstance, Sequence[Row], "Figure"], None]

    @property
    def stepped_operators(self) -> tuple[Operator[OwnInstance], ...]:
        """The operators of the Operators environment. They come first in `operators`."""
        return tuple(operator for operator in self.operators if operator.stepped)

    @property
    def table_formats(self) -> list[str]:
        """The names of the formats in which an instance can be read from tables."""
        return [*self.sheets.headed, *self.sheets.matrices] if self.sheets else []

    @property
    def formats(self) -> list[str]:
        """The names of all the formats of file that can be read, beside the library's own JSON."""
        return [*self.layouts, *self.bare_layouts, *self.spare_layouts, *self.dialects, *self.table_formats]

    def save(self, instance: OwnInstance, path: PathLike) -> None:
        """Write an instance as tables if the file's name asks for them, and otherwise as JSON.

        If the tables cannot hold all of the instance, it is written as JSON with a warning.

        Args:
            instance: An instance of this problem.
            path: The file to write.

        Raises:
            InputError: If the file cannot be written.
        """
        if names_table(as_path(path)):
            if self.sheets and save_tables(
                path, instance, self.sheets, lambda read: self.parse(Node(read), instance.name)
            ):
                return
            advice = "; a workbook, named .xlsx, holds more" if self.sheets and not names_workbook(path) else ""
            warn(f"{path} is written as JSON, since that kind of table cannot hold all of {instance.name}{advice}")
        write_json(path, instance.to_dict())

    def choose(self, objectives: str | Sequence[str] | None) -> tuple[str, ...]:
        """Check a user's choice of objectives.

        Args:
            objectives: A list of names, names with commas between them, or None for the default ones.

        Returns:
            The names, in the order given.

        Raises:
            InputError: If there is no name, or one is unknown or given twice.
        """
        if objectives is None:
            return self.default_objectives
        if isinstance(objectives, str):
            objectives = [name.strip() for name in objectives.split(",")]
        if not isinstance(objectives, Sequence) or not objectives:
            raise InputError(f"objectives: expected one or more of {', '.join(self.objectives)}")
        for name in objectives:
            if name not in self.objectives:
                raise unknown(f"{self.name} objective", name, self.objectives)
            if objectives.count(name) > 1:
                raise InputError(f"the objective {name!r} is given twice")
        return tuple(objectives)

    def positions(self, objectives: Sequence[str]) -> np.ndarray:
        """Find where some objectives are in `Simulator.scores`.

        Args:
            objectives: The names of some of the problem's objectives.

        Returns:
            The index of each.

        Raises:
            ValueError: If the problem has no objective of one of these names.
        """
        return np.array([self.objectives.index(name) for name in objectives])

    def rows(self, instance: OwnInstance, genes: np.ndarray) -> list[Row]:
        """Build the schedule that a solution stands for.

        Args:
            instance: An instance of this problem.
            genes: A valid solution of that instance.

        Returns:
            The schedule's rows, with the names of jobs and machines if the instance has any.
        """
        simulator = self.simulator(instance)
        simulator.load(genes)
        return with_row_names(instance, self.schedule(instance, simulator))


def from_folder(package: str, **own: Any) -> Problem:
    """Build a `Problem` by looking for its parts under their usual names.

    This is kept for the problems that were written with it. A new one calls `Problem`, whose parts mypy can check.

    Args:
        package: The name of a package with the modules `instance`, `generator`, `simulator`, `operators`, `dispatch`,
            `features`, `checker` and `chart`. Its last word becomes the problem's name.
        **own: Further fields of `Problem`, which replace any that are found. `summary` and `objectives` are required.

    Returns:
        The problem.

    Raises:
        ImportError: If one of the modules is missing.
        AttributeError: If a module lacks one of the usual names.
    """

    def part(file: str, name: str) -> Any:
        return getattr(importlib.import_module(f".{file}", package), name)

    usual = {
        "name": package.rpartition(".")[2],
        "default_objectives": own["objectives"],
        "parse": part("instance", "parse"),
        "generate": part("generator", "generate"),
        "sizes": part("generator", "SIZES"),
        "genome": part("simulator", "genome"),
        "simulator": part("simulator", "simulator"),
        "schedule": part("simulator", "schedule"),
        "operators": part("operators", "OPERATORS"),
        "dispatch": part("dispatch", "dispatch"),
        "rules": part("dispatch", "RULES"),
        "features": part("features", "FEATURES"),
        "check": part("checker", "check"),
        "draw": part("chart", "draw"),
    }
    return Problem(**usual | own)
