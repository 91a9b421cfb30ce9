"""The errors that a user is meant to see, and help with wording them."""

import difflib
import inspect
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType


class InputError(ValueError):
    """A file, name or argument cannot be used. The message names the place and the cause.

    It is a `ValueError`. The command exits with the status 2 on it.
    """


class CheckError(ValueError):
    """A schedule breaks a rule of its problem. The message names the rule and the rows.

    It is a `ValueError`. The command exits with the status 1 on it.
    """


def counted(count: int, thing: str) -> str:
    """As in "1 row" and "2,000 rows"."""
    return f"1 {thing}" if count == 1 else f"{count:,} {thing}s"


def did_you_mean(name: object, known: Iterable[str]) -> str:
    """Words to put after a misspelt name, or none if no known name is like it."""
    close = difflib.get_close_matches(str(name), known, n=1)
    return f" (did you mean {close[0]!r}?)" if close else ""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    known = list(known)
    return InputError(f"unknown {what} {name!r}{did_you_mean(name, known)}; choose from: {', '.join(known) or 'none'}")


def require_known(what: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise unknown(what, name, known)


def warn(message: str) -> None:
    """A `UserWarning` that points at the user's own line."""
    frame: FrameType | None = inspect.currentframe()
    level, project = 1, __name__.partition(".")[0]
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == project:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def ignored(setting: str, reason: str, say: Callable[[str], None] = warn) -> None:
    """Say that a setting which was given has no effect. It is no error, since scripts pass one set to many runs."""
    say(f"{setting} has no effect {reason}")


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any error above that the block raises."""
    try:
        yield
    except (InputError, CheckError) as error:
        raise type(error)(f"{place}: {error}") from None
