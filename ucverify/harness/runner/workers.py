"""Runs jobs on local processes or on a Dask cluster, and hands back each result as it arrives."""

import os
import signal
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import Any, Protocol

from ucverify.model.errors import InputError, WorkerLostError

_CONNECT_SECONDS = 10
_RESTARTS = 2


class Job(Protocol):
    def run(self) -> Any: ...


Spread = Callable[[Sequence[Job]], Iterator[tuple[int, Any]]]


def _numbered(number: int, job: Job) -> tuple[int, Any]:
    return number, job.run()


def _numbered_in_worker(parent: int, environment: dict[str, str], number: int, job: Job) -> tuple[int, Any]:
    if os.getpid() != parent:
        os.environ.update(environment)  # workers outlive a study, and would keep an earlier one's
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C, and ends the workers
    return _numbered(number, job)


@contextmanager
def workers(processes: int | None, scheduler: str | None) -> Iterator[Spread]:
    if scheduler is None:
        yield partial(_on_processes, processes)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: no Dask scheduler answers there ({error})") from None
    with client:
        yield partial(_on_cluster, client)


def _on_processes(processes: int | None, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    """joblib spawns its workers: a fork after a threaded HiGHS solve would hang."""
    import joblib

    waiting = dict(enumerate(jobs))
    for _ in range(1 + _RESTARTS):
        count = 1 if len(waiting) < 2 else processes or joblib.cpu_count()
        pool = joblib.Parallel(count, backend="loky", return_as="generator_unordered", batch_size=1)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings(
                    "ignore", module="joblib"
                )  # it warns of tasks that an interruption cancels
                with closing(
                    pool(
                        [
                            joblib.delayed(_numbered_in_worker)(os.getpid(), dict(os.environ), *each)
                            for each in waiting.items()
                        ]
                    )
                ) as results:
                    for number, result in results:
                        del waiting[number]
                        yield number, result
            return
        except BrokenExecutor:
            continue
    raise WorkerLostError("worker processes keep dying, perhaps for lack of memory; try fewer --jobs")


def _on_cluster(client: Any, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
    """The scheduler gives a lost worker's jobs to the others."""
    from distributed import KilledWorker, as_completed
    from distributed.client import FutureCancelledError

    futures = [client.submit(_numbered, *each, pure=False, priority=-each[0]) for each in enumerate(jobs)]
    try:
        for future in as_completed(futures, loop=client.loop):
            result = future.result()
            future.release()  # or the scheduler would run it again when its worker is lost
            yield result
    except (KilledWorker, FutureCancelledError) as error:
        raise WorkerLostError(f"the cluster could not finish a run: {error}") from None
