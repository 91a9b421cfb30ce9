"""What keeps a misused environment from ending in a crash, or in an error that names our own insides."""

import functools
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from ..tools.errors import InputError, did_you_mean
from ..tools.parameters import parameter_hints

_COPIES = 6  # of an observation's size: ours, the caller's, the next, and the bounds that Gymnasium's space keeps
_LEAST_STATE = 10_000  # bytes for an episode. Those of size "tiny" take 12,000 to 26,000
Method = TypeVar("Method", bound=Callable[..., Any])


class UnknownArgument(InputError, TypeError):
    """A `TypeError` in Python's own words, by which other libraries find out what an environment takes."""


@functools.cache
def _arguments_of(new_episodes: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(parameter_hints(new_episodes))


def require_arguments(settings: Mapping[str, Any], new_episodes: Callable[..., Any], others: Sequence[str]) -> None:
    """`others` are the arguments that the environment keeps for itself."""
    taken = _arguments_of(new_episodes)
    for name in settings:
        if name not in taken:
            known = [*(each for each in taken if each not in ("problem", "version")), *others]
            hint = did_you_mean(name, known)
            if name == "max_episode_steps":
                hint = ' (an episode ends by itself; to cut it short, add vectorization_mode="sync")'
            raise UnknownArgument(
                f"the environment got an unexpected keyword argument {name!r}{hint}; it takes {', '.join(known)}"
            )


class ThreadGuard:
    """Held by the thread that is using an environment. A copy of the environment gets one that is free."""

    def __init__(self) -> None:
        self.lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return ThreadGuard, ()


def one_thread_at_a_time(method: Method) -> Method:
    """Kernels let other threads run, and two at work on one episode would write outside its arrays."""

    @functools.wraps(method)
    def guarded(env: Any, *arguments: Any, **keywords: Any) -> Any:
        lock = env._guard.lock
        if not lock.acquire(False):
            raise RuntimeError(
                f"{method.__name__}() was called while another thread is using this environment; give each thread "
                "an environment of its own, or pass threads= to gym.make_vec"
            )
        try:
            return method(env, *arguments, **keywords)
        finally:
            lock.release()

    return cast(Method, guarded)


def require_memory(count: int, observation_bytes: int) -> None:
    """Refuse what cannot fit. Where the system promises more memory than it has, it would end the process instead."""
    needed = count * (_COPIES * observation_bytes + _LEAST_STATE)
    if hasattr(os, "sysconf") and needed > (memory := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")):
        who = "the environment needs" if count == 1 else f"num_envs: {count:,} environments need"
        raise InputError(
            f"{who} over {needed / 2**30:,.0f} GB of memory, and this machine has {memory / 2**30:,.0f} GB"
        )


@contextmanager
def within_memory(what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"there is not enough memory for {what}") from None
