"""Run jobs here, in local processes or on a Dask cluster, and carry on when a worker dies."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack
from typing import Any

from acausal.analysis.sweeps.jobs import Job, Outcome, work
from acausal.errors import ModelError, SimulationError

DIED = "The worker that ran this died, also when it was run again by itself."
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_IDLE_SECONDS = 20
"""After which a worker leaves, as it must if the driver was killed."""


def outcomes(jobs: Iterator[Job], workers: int, scheduler: str | None) -> Iterator[tuple[Job, Outcome]]:
    """In the order in which they finish. Only a few jobs are drawn ahead, which keeps the memory flat."""
    if scheduler:
        return _on_cluster(jobs, scheduler)
    return _in_processes(jobs, workers) if workers > 1 else ((job, work(job)) for job in jobs)


def _in_processes(jobs: Iterator[Job], workers: int) -> Iterator[tuple[Job, Outcome]]:
    from loky import ProcessPoolExecutor

    suspects: deque[Job] = deque()
    deaths: Counter[str] = Counter()
    while True:
        pool = ProcessPoolExecutor(workers, timeout=_IDLE_SECONDS, env=_ONE_THREAD)
        running: dict[Future[Outcome], Job] = {}
        try:
            while suspects:  # one at a time, so that a run which kills its worker takes no other with it
                yield suspects[0], pool.submit(work, suspects[0]).result()
                suspects.popleft()
            yield from _keep_busy(pool, jobs, running, 2 * workers, suspects)
            return
        except BrokenExecutor:
            if suspects and not running:
                deaths[suspects[0].key] += 1
                if deaths[suspects[0].key] >= 2:
                    yield suspects.popleft(), {"error": DIED}
            suspects.extend(running.values())
        finally:
            pool.shutdown(kill_workers=True)


def _keep_busy(
    pool: Any, jobs: Iterator[Job], running: dict[Future[Outcome], Job], most: int, unsent: deque[Job]
) -> Iterator[tuple[Job, Outcome]]:
    """If the pool breaks, every job that was drawn and has no outcome is in `running` or `unsent`."""
    while True:
        while len(running) < most and (job := next(jobs, None)):
            unsent.append(job)
            running[pool.submit(work, job)] = job
            unsent.pop()
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            outcome = future.result()
            yield running.pop(future), outcome


def _on_cluster(jobs: Iterator[Job], address: str) -> Iterator[tuple[Job, Outcome]]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise ModelError('A scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise ModelError(f"No Dask scheduler answers at {address}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise ModelError(f"The scheduler at {address} has no workers. Start some: dask worker {address}") from None
        running: dict[Any, Job] = {}
        finished = as_completed(loop=client.loop)
        while True:
            most = 2 * max(sum(client.nthreads().values()), 1)
            while len(running) < most and (job := next(jobs, None)):
                running[future := client.submit(work, job, pure=False)] = job
                finished.add(future)
            if not running:
                return
            future = next(finished)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = {"error": DIED}
            except Exception as error:
                raise SimulationError(
                    f"The cluster at {address} failed: {error!r}. Each worker needs this version of acausal."
                ) from None
            yield running.pop(future), outcome
