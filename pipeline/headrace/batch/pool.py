"""Runs jobs on local processes."""

import os
import pickle
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import wait

from headrace.batch.fingerprint import software
from headrace.batch.jobs import Job, Product
from headrace.batch.worker import TICK, Worker, load_task

# Sites are the unit of parallel work, and a sum's last digit depends on how many threads share it.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BYTES_FOR_A_WORKER = 2e9
_LINUX = sys.platform == "linux"
_PLENTY = 4
# In bytes. Sending more than a socket holds to a worker that hangs would hang the run.
_LARGEST_AHEAD = 50_000


def limit_threads() -> None:
    """Call this before NumPy is imported."""
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)


def useful_workers() -> int:
    """One for each core that this process may use, as far as the memory goes."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if not hasattr(os, "sysconf"):
        return cores or 1
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return max(1, min(cores or 1, round(memory / _BYTES_FOR_A_WORKER)))


def run_locally(
    jobs: Iterator[Job], total: int, count: int
) -> Generator[tuple[Job, Product] | None, None, None]:
    """Each of `total` jobs with its product as it ends, and None as time passes."""
    if _can_fork() and count > 1:
        software()
        load_task()
        # xarray would load its writer in each worker.
        import_module("scipy.io")
    pool = _Pool(jobs, total, count)
    try:
        done: list[tuple[Job, Product]] = []
        while True:
            # Workers get their next job first, so that they do not wait for the disk.
            pool.hand_out()
            yield from done
            yield None
            busy = [worker for worker in pool.workers if worker.jobs]
            if not busy:
                return
            wait([worker.connection for worker in busy], TICK)
            done = [made for worker in busy if (made := worker.finish())]
    finally:
        for worker in pool.workers:
            worker.stop()


def _can_fork() -> bool:
    return _LINUX and threading.active_count() == 1


@dataclass
class _Pool:
    """Up to `count` workers. `left` of the `jobs` are yet to be handed out."""

    jobs: Iterator[Job]
    left: int
    count: int
    workers: list[Worker] = field(default_factory=list)
    returned: deque[Job] = field(default_factory=deque)

    def hand_out(self) -> None:
        """Give each worker a job, and while there are plenty, its next one too.

        A worker that had to ask would wait while the run stores another's files.
        """
        self._drop_the_dead()
        while self.left:
            job = self.returned.popleft() if self.returned else next(self.jobs)
            if (worker := self._taker(job)) is None:
                self.returned.appendleft(job)
                return
            worker.start(job)
            self.left -= 1

    def _drop_the_dead(self) -> None:
        for worker in list(self.workers):
            if worker.connection.closed or not (worker.jobs or worker.alive):
                worker.stop()
                self.workers.remove(worker)
                self.returned += worker.jobs
                self.left += len(worker.jobs)

    def _taker(self, job: Job) -> Worker | None:
        if len(self.workers) < self.count and all(worker.jobs for worker in self.workers):
            self.workers.append(Worker(fork=_can_fork()))
        worker = min(self.workers, key=lambda worker: len(worker.jobs))
        if not worker.jobs:
            return worker
        # Near the end, a job should not wait behind a slow one while another worker is idle.
        ahead = _LINUX and len(worker.jobs) == 1 and self.left > _PLENTY * self.count
        return worker if ahead and len(pickle.dumps(job)) < _LARGEST_AHEAD else None
