"""Threads that step a vector environment's episodes together."""

import os
import weakref
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from queue import SimpleQueue
from threading import Thread
from typing import Any

Work = Callable[[int, int], None]  # on the episodes from the first to just before the second
Pile = deque[tuple[int, int]]
_PIECES = 4  # of a thread's share


class Crew:
    """The caller's thread is one of them. The others start at the first use, and end with the crew."""

    def __init__(self, episodes: int, threads: int) -> None:
        self._episodes, self._threads = episodes, min(threads, episodes)
        each = min(_PIECES, episodes // self._threads)
        pieces = list(pairwise(episodes * cut // (each * self._threads) for cut in range(each * self._threads + 1)))
        self._shares = [pieces[first : first + each] for first in range(0, len(pieces), each)]
        self._process: int | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Crew, (self._episodes, self._threads)

    def run(self, work: Work) -> None:
        if self._threads == 1:
            work(0, self._episodes)
            return
        if self._process != os.getpid():  # a forked process has none of its parent's threads
            self._hire()
        job = partial(_work_through, work, list(map(deque, self._shares)))
        endings: SimpleQueue[BaseException | None] = SimpleQueue()
        for inbox in self._inboxes:
            inbox.put((job, endings))
        try:
            job(0)
        finally:
            errors = [endings.get() for _ in self._inboxes]
        for error in filter(None, errors):
            raise error

    def _hire(self) -> None:
        self._process, self._inboxes = os.getpid(), [SimpleQueue[Any]() for _ in self._shares[1:]]
        for number, inbox in enumerate(self._inboxes, 1):
            Thread(target=_serve, args=(inbox, number), daemon=True).start()
            weakref.finalize(self, inbox.put, None)


def _work_through(work: Work, piles: list[Pile], number: int) -> None:
    """A thread does its own pile, and then helps with the others from their far ends, since cores differ in speed."""
    for offset in range(len(piles)):
        pile = piles[number - offset]
        while piece := _taken(pile.pop if offset else pile.popleft):
            work(*piece)


def _taken(pop: Callable[[], tuple[int, int]]) -> tuple[int, int] | None:
    """Asking first whether a piece is left would let another thread take it in between."""
    try:
        return pop()
    except IndexError:
        return None


def _serve(inbox: SimpleQueue[Any], number: int) -> None:
    while job := inbox.get():
        ending: BaseException | None = None
        try:
            job[0](number)
        except BaseException as error:
            ending = error
        job[1].put(ending)
        del job, ending  # they would keep the environment alive
