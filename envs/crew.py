"""Threads that step a vector environment's episodes together."""

import os
import weakref
from collections.abc import Callable
from itertools import pairwise
from queue import SimpleQueue
from threading import Thread
from typing import Any

Work = Callable[[int, int], None]  # on the episodes from the first to just before the second


class Crew:
    """The caller's thread takes the first part itself. The others start at the first use, and end with the crew."""

    def __init__(self, episodes: int, threads: int) -> None:
        self._episodes, self._threads = episodes, min(threads, episodes)
        self._parts = list(pairwise(episodes * part // self._threads for part in range(self._threads + 1)))
        self._process: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Crew, (self._episodes, self._threads)

    def run(self, work: Work) -> None:
        if self._process != os.getpid():  # a forked process has none of its parent's threads
            self._hire()
        endings: SimpleQueue[BaseException | None] = SimpleQueue()
        for inbox in self._inboxes:
            inbox.put((work, endings))
        try:
            work(*self._parts[0])
        finally:
            errors = [endings.get() for _ in self._inboxes]
        for error in filter(None, errors):
            raise error

    def _hire(self) -> None:
        self._process, self._inboxes = os.getpid(), [SimpleQueue[Any]() for _ in self._parts[1:]]
        for inbox, part in zip(self._inboxes, self._parts[1:], strict=True):
            Thread(target=_serve, args=(inbox, *part), daemon=True).start()
            weakref.finalize(self, inbox.put, None)


def _serve(inbox: SimpleQueue[Any], first: int, stop: int) -> None:
    while job := inbox.get():
        ending: BaseException | None = None
        try:
            job[0](first, stop)
        except BaseException as error:
            ending = error
        job[1].put(ending)
        del job, ending  # they would keep the environment alive
