"""Runs jobs on local processes."""

import os
import sys
import threading
from collections.abc import Generator, Iterator
from multiprocessing.connection import wait

from headrace.batch.fingerprint import software
from headrace.batch.jobs import Job, Product
from headrace.batch.worker import TICK, Worker, load_task

# Sites are the unit of parallel work, and a sum's last digit depends on how many threads share it.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BYTES_FOR_A_WORKER = 2e9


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
    jobs: Iterator[Job], count: int
) -> Generator[tuple[Job, Product] | None, None, None]:
    """Each job with its product as it ends, on `count` workers, and None as time passes."""
    fork = sys.platform == "linux" and threading.active_count() == 1
    if fork and count > 1:
        software()
        load_task()
    workers: list[Worker] = []
    try:
        done: list[tuple[Job, Product]] = []
        while True:
            # Workers get their next job first, so that they do not wait for the disk.
            _hand_out(jobs, workers, count, fork=fork)
            yield from done
            yield None
            busy = {worker: worker.job for worker in workers if worker.job}
            if not busy:
                return
            wait([worker.connection for worker in busy], TICK)
            done = [(job, made) for worker, job in busy.items() if (made := worker.finish())]
    finally:
        for worker in workers:
            worker.stop()


def _hand_out(jobs: Iterator[Job], workers: list[Worker], count: int, *, fork: bool) -> None:
    for worker in [worker for worker in workers if not (worker.job or worker.alive)]:
        worker.stop()
        workers.remove(worker)
    while sum(worker.job is not None for worker in workers) < count and (job := next(jobs, None)):
        if all(worker.job for worker in workers):
            workers.append(Worker(fork=fork))
        next(worker for worker in workers if not worker.job).start(job)
