"""Making runs on a Dask cluster. Instances, solvers and results all travel through it, so no disk is shared."""

import queue
import threading
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from itertools import islice
from typing import Any

from ...problems.errors import InputError
from .jobs import Done, Job, Key, failure
from .processes import Parcel, Worker

_local = threading.local()


def perform_here(parcel: Parcel) -> Done:
    """The task. Each thread of a Dask worker keeps a process, so hangs and crashes end as they do locally."""
    if not hasattr(_local, "worker"):
        _local.worker = Worker()
    try:
        return _local.worker.perform(parcel)
    except KeyboardInterrupt:  # raised in a task, it would end the Dask worker
        return failure(parcel.key, "KeyboardInterrupt")


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: Dask is not installed; install shopgym with its extra 'cluster'") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot connect to {address}: {error}") from None


def on_cluster(jobs: Iterable[Job], client: Any) -> Generator[Done, None, None]:
    """Yields each run as it ends. Dask repeats a run whose worker is lost. Workers may come and go."""
    from distributed import KilledWorker

    parcels, ended = map(Parcel.of, jobs), queue.SimpleQueue[Any]()
    sent: dict[Any, Key] = {}
    while True:
        try:
            if client.status != "running":
                raise OSError(f"the connection is {client.status}")
            for parcel in islice(parcels, max(2 * sum(client.nthreads().values()) + 4 - len(sent), 0)):
                sent[future := client.submit(perform_here, parcel, pure=False)] = parcel.key
                future.add_done_callback(ended.put)
            if not sent:
                return
            key = sent.pop(future := ended.get(timeout=5))
            done = future.result()
        except queue.Empty:
            continue
        except KilledWorker:
            done = failure(key, "crashed: every Dask worker that took it was lost")
        except ImportError as error:
            raise InputError(f"scheduler: shopgym must be installed on it and on every worker: {error}") from None
        except (OSError, CancelledError) as error:
            raise InputError(f"scheduler: lost ({error}); the same command goes on from the finished runs") from None
        yield done
