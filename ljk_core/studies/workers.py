"""Where tasks run: in this process, in local processes, or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from concurrent.futures import (
    CancelledError,
)

from threadpoolctl import threadpool_limits

from ljk_core.errors import InputError, LjkError, warn_all
from ljk_core.parallel import gather, in_processes, in_worker
from ljk_core.plugins.shipping import Outfit, WorkerError
from ljk_core.studies.chunk import Tally, Task

Results = Generator[tuple[Task, list[Tally]], None, None]

_CONNECT_SECONDS = 10
_RESUME = "Finished chunks are kept; run the same command again to resume."


def run_here(tasks: Iterable[Task]) -> Results:
    # How BLAS splits a sum over threads changes its last digit.
    with threadpool_limits(1):
        for task in tasks:
            yield task, task.run()


def run_in_processes(tasks: Iterable[Task], outfit: Outfit, jobs: int) -> Results:
    try:
        yield from in_processes(Task.run, tasks, outfit, jobs)
    except WorkerError as error:
        raise WorkerError(f"{error} {_RESUME}") from error


def run_on_cluster(tasks: Iterable[Task], outfit: Outfit, address: str) -> Results:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask distributed. Install the extra: pip install '.[cluster]' in "
            "a clone of ljk, or pip install 'dask[distributed]'."
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Start one with "
            "`dask scheduler` and give the address that it prints."
        ) from error
    with client:
        if not client.nthreads():
            warn_all([f"The scheduler has no workers yet. Waiting for `dask worker {address}`."])
        try:
            executor = client.get_executor(pure=False)
            yield from gather(
                lambda task: executor.submit(in_worker, Task.run, task, outfit, len),
                tasks,
                lambda running: 4 * sum(client.nthreads().values()) + 4,
            )
        except LjkError:
            raise
        except (KilledWorker, CancelledError, OSError, ImportError) as error:
            raise LjkError(f"The cluster gave up on a chunk: {error!r}. {_RESUME}") from error
