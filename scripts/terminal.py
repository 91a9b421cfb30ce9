"""Talking to the user: notes and progress go to standard error, and results to standard output."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


class _Printer(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        (say if record.levelno >= logging.WARNING else print)(record.getMessage())


@contextmanager
def printed_notes() -> Iterator[None]:
    """Print what the library logs: about the files that it reads, and that it is compiling."""
    logger, handler = logging.getLogger("shopgym"), _Printer()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def printed_warnings() -> Iterator[None]:
    """Print each of the library's warnings once, as a line without the place in the source."""
    show_others, said = warnings.showwarning, set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        line = "warning: " + " ".join(str(message).splitlines())
        if category is not UserWarning:
            show_others(message, category, *place, **more)
        elif line not in said:
            said.add(line)
            say(line)

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


@contextmanager
def resumable(folder: str) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        say(f"interrupted; {folder} holds the runs that ended, and the same command goes on from there")
        raise


def print_table(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Text to the left and numbers to the right, never wrapped or cut."""
    cells = [list(header), *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    is_text = [isinstance(value, str) for value in (rows[0] if rows else header)]
    for line in cells:
        padded = (
            cell.ljust(width) if text else cell.rjust(width)
            for cell, width, text in zip(line, widths, is_text, strict=True)
        )
        print("  ".join(padded).rstrip())


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return "-" if value != value else f"{value:.{2 if abs(value) >= 10 else 4}f}".rstrip("0").rstrip(".")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float | Callable[[], float]], None]]:
    """Yields a function that takes the share done, or a function that tells it. Shows only on a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    if not sys.stderr.isatty():
        yield lambda share: None
        return
    source: list[Any] = [0.0]

    class Polling(Progress):
        def get_renderables(self) -> Any:
            for task in self.tasks:
                task.completed = source[0]() if callable(source[0]) else source[0]
            return super().get_renderables()

    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Polling(
        *columns,
        console=Console(stderr=True),
        transient=True,
        refresh_per_second=4,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        bar.add_task(label, total=1.0)
        yield lambda share: source.__setitem__(0, share)
