"""Doing work on a Dask cluster. The work and its answers travel through it, so no disk is shared."""

import contextlib
import queue
import threading
import uuid
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from ...exact.threads import GLANCE
from ...tools.errors import InputError
from .processes import Worker
from .work import Answer, Work

_IDLE_SECONDS = 30.0  # after which a process ends unasked, since a call that is killed cannot ask

_lock = threading.Lock()
_idle: dict[Worker, tuple[str, threading.Timer]] = {}  # each with its call, and what will end it
_busy: dict[Worker, str] = {}
_over: set[str] = set()


def perform_here(call: str, work: Work[Answer]) -> Answer:
    """The task. It runs in a process that the Dask worker keeps, so hangs and crashes end as they do locally."""
    with _lock:
        if call in _over:
            return work.failure("its caller has ended")
        worker = next((each for each, (owner, _) in _idle.items() if owner == call), None) or Worker()
        if worker in _idle:
            _idle.pop(worker)[1].cancel()
        _busy[worker] = call
    try:
        return worker.perform(work)
    except KeyboardInterrupt:  # raised in a task, it would end the Dask worker
        return work.failure("KeyboardInterrupt")
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _retire, [worker])
        timer.daemon = True
        with _lock:
            _idle[worker] = _busy.pop(worker), timer
        timer.start()


def _retire(worker: Worker) -> None:
    with _lock:
        if _idle.pop(worker, None):
            worker.close()


def end_here(call: str) -> None:
    """End a call's processes on this Dask worker, whatever they are doing."""
    with _lock:
        _over.add(call)
        for worker, owner in (_busy | {worker: owner for worker, (owner, _) in _idle.items()}).items():
            if owner == call:
                worker.close()


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: Dask is not installed; install shopgym with its extra 'cluster'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {address}: {error}") from None


def on_cluster(works: Iterable[Work[Answer]], client: Any) -> Generator[Answer, None, None]:
    """Yields each answer as it comes. Dask repeats work whose worker is lost. Workers may come and go."""
    call = uuid.uuid4().hex
    try:
        yield from _gather(works, client, call)
    finally:
        if client.status == "running":
            with contextlib.suppress(OSError, CancelledError):
                client.run(end_here, call, on_error="ignore")


def _gather(works: Iterable[Work[Answer]], client: Any, call: str) -> Generator[Answer, None, None]:
    from distributed import KilledWorker

    waiting, ended = iter(works), queue.SimpleQueue[Any]()
    sent: dict[Any, Work[Answer]] = {}
    while True:
        try:
            if client.status != "running":
                raise OSError(f"the connection is {client.status}")
            for work in islice(waiting, max(2 * sum(client.nthreads().values()) + 4 - len(sent), 0)):
                future = client.submit(perform_here, call, work, pure=False)
                sent[future] = work
                future.add_done_callback(ended.put)
            if not sent:
                return
            future = ended.get(timeout=GLANCE)
            work = sent.pop(future)
            done = future.result()
        except queue.Empty:
            continue
        except KilledWorker:
            done = work.failure("crashed: every Dask worker that took it was lost")
        except ImportError as error:
            raise InputError(f"scheduler: shopgym must be installed on it and on every worker: {error}") from None
        except (OSError, CancelledError) as error:
            raise InputError(f"scheduler: lost ({error}); the same command goes on from the finished runs") from None
        yield done
