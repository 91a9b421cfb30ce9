"""The program that a worker process runs: it reads work from standard input, and answers on standard output.

An answer is a pickled pair: ("clock", whether the solver's time is running), ("progress", None), ("done", the work's
answer) or ("interrupted", None). It ends when its input does, so it never outlives its owner.
"""

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any, BinaryIO

from numba.core import event

from ...metaheuristics.run import Run
from ...tools.importing import describe_error


class _Reporter(event.Listener):
    """Tells the owner when the solver is at work: not while numba compiles, nor while the checker reads."""

    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe, self._lock, self._compiling = pipe, threading.Lock(), 0
        self.run: Run | None = None

    def send(self, kind: str, value: Any = None) -> None:
        with self._lock:
            pickle.dump((kind, value), self._pipe)
            self._pipe.flush()

    def set_run(self, run: Run | None = None) -> None:
        self.run = run
        self.send("clock", run is not None)

    def on_start(self, _: Any) -> None:
        self._compiling += 1
        if self._compiling == 1:
            self.send("clock", False)

    def on_end(self, _: Any) -> None:
        self._compiling -= 1
        if self._compiling == 0:
            self.set_run(self.run)

    def report_progress(self) -> None:
        seen = 0
        while True:
            time.sleep(1)
            if (run := self.run) and run.clock.meter.spent != seen:
                seen = run.clock.meter.spent
                self.send("progress")


def _listen(pipe: BinaryIO, inbox: "queue.SimpleQueue[Any]") -> None:
    try:
        while True:
            inbox.put(pickle.load(pipe))
    finally:
        os._exit(0)


def main() -> None:
    # The pipes get descriptors of their own, so that a solver may print.
    orders, reporter = os.fdopen(os.dup(0), "rb"), _Reporter(os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    threading.Thread(target=reporter.report_progress, daemon=True).start()
    event.register("numba:compiler_lock", reporter)
    while True:
        work = inbox.get()
        try:
            answer = "done", work.perform(reporter.set_run)
        except KeyboardInterrupt:
            reporter.send("interrupted")
            continue
        except Exception as error:
            answer = "done", work.failure(f"the worker could not load it: {describe_error(error)}")
        reporter.run = None
        sys.stdout.flush()
        reporter.send(*answer)
