"""Doing work in processes of our own, where a solver that crashes or hangs can take nothing with it.

They are plain subprocesses. `multiprocessing` would import the user's script again, and cannot start in a Dask worker.
"""

import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from ...exact.threads import GLANCE
from .work import Answer, Patience, Work

_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
_OFF_THE_CLOCK = 3600  # seconds that any one spell of starting, compiling or checking may take


class Worker:
    """A process with one thread. It starts when needed, and again after a run has brought it down."""

    def __init__(self) -> None:
        self._process: Any = None
        self._closed = False

    def _start(self) -> None:
        code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; from {__package__}.worker import main; main()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {f"{name}_NUM_THREADS": "1" for name in _THREADS},
            # Ctrl-C is for the owner, which then ends its workers. The second is for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._answers: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._process, self._answers), daemon=True).start()

    def perform(self, work: Work[Answer]) -> Answer:
        if self._process is None or self._process.poll() is not None:
            self._start()
        if self._closed:
            self._stop()
        with contextlib.suppress(OSError, ValueError):  # the listener reports a process that has gone
            self._process.stdin.write(pickle.dumps(work))
            self._process.stdin.flush()
        patience, running = work.patience or Patience(math.inf, False), False
        left = patience.seconds
        while True:
            since = time.monotonic()
            try:
                kind, value = self._answers.get(
                    timeout=min(max(left, 0), threading.TIMEOUT_MAX) if running or not work.patience else _OFF_THE_CLOCK
                )
            except queue.Empty:
                self._stop()
                what = "made no evaluation for" if patience.renewed else "had not ended after"
                return work.failure(f"hung: it {what} {patience.seconds:g} s (see --timeout)")
            left -= (time.monotonic() - since) * running
            if kind == "done":
                return value
            if kind == "interrupted":
                raise KeyboardInterrupt
            if kind == "gone":
                self._stop()
                return work.failure(f"crashed: its process ended with {_ending(self._process.returncode)}")
            running = value if kind == "clock" else running
            left = patience.seconds if kind == "progress" and patience.renewed else left

    def _stop(self) -> None:
        if self._process is not None:
            if hasattr(os, "killpg") and self._process.returncode is None:
                with contextlib.suppress(OSError):
                    os.killpg(self._process.pid, 9)  # with whatever the solver has started
            self._process.kill()
            self._process.wait()
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def close(self) -> None:
        self._closed = True
        self._stop()


def _ending(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"status {code}"


def _listen(process: Any, answers: "queue.SimpleQueue[tuple[str, Any]]") -> None:
    with process.stdout, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            answers.put(pickle.load(process.stdout))
    answers.put(("gone", None))


def in_processes(works: Iterable[Work[Answer]], count: int) -> Generator[Answer, None, None]:
    """Yields each answer as it comes. Work is drawn only when a worker is free for it."""
    waiting, workers = iter(works), [Worker() for _ in range(count)]
    busy: dict[Future[Answer], Worker] = {}
    with ThreadPoolExecutor(count) as threads:
        try:
            for worker, work in zip(workers, waiting, strict=False):
                busy[threads.submit(worker.perform, work)] = worker
            while busy:
                for future in wait(busy, GLANCE, FIRST_COMPLETED).done:
                    worker, done = busy.pop(future), future.result()
                    for work in islice(waiting, 1):
                        busy[threads.submit(worker.perform, work)] = worker
                    yield done
        finally:
            for worker in workers:
                worker.close()
