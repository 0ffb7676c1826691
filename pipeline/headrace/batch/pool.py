"""Runs jobs on local processes, one site at a time. A hang or a crash loses only that site."""

import atexit
import faulthandler
import gc
import logging
import multiprocessing
import os
import pickle
import signal
import socket
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from multiprocessing.connection import Connection, wait
from typing import Any

from headrace.batch.fingerprint import software
from headrace.batch.jobs import Failed, Job, Product
from headrace.common.environment import hiding_dask

# How often a waiting run looks at the clock, in seconds.
TICK = 0.2
# A socket buffer that holds a site's files, so that a worker can go on before they are read.
_BUFFER = 1 << 22

# Sites are the unit of parallel work, and a sum's last digit depends on how many threads share it.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BYTES_FOR_A_WORKER = 2e9
# Python's default of 700 makes the later imports and each site several percent slower.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
_LINUX = sys.platform == "linux"
_QUEUE_AHEAD_ABOVE = 4
# In bytes. Sending more than a socket holds to a worker that hangs would hang the run.
_LARGEST_AHEAD = 50_000


class Worker:
    """A child process. It may be forked only from a process that runs no other thread.

    `variables` are set in its environment, and it works in `folder`.
    """

    def __init__(
        self, *, fork: bool, folder: str | None = None, variables: Mapping[str, str] | None = None
    ) -> None:
        context: Any = multiprocessing.get_context("fork" if fork else "spawn")
        self.connection, far_end = context.Pipe()
        if sys.platform == "linux":
            with socket.socket(fileno=os.dup(far_end.fileno())) as end:
                end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER)
        self._process = context.Process(target=_serve, args=(far_end, folder, variables or {}))
        # A second Ctrl-C can cut the run's own clearing up short, and Python would then wait for
        # this process for ever.
        atexit.register(self.stop)
        self._process.start()
        far_end.close()
        self.jobs: deque[Job] = deque()
        self._began = 0.0

    @property
    def alive(self) -> bool:
        return not self.connection.closed and bool(self._process.is_alive())

    def start(self, job: Job) -> None:
        """Queue a job."""
        if not self.jobs:
            self._began = time.monotonic()
        self.jobs.append(job)
        with suppress(OSError):  # `finish` reports a death
            self.connection.send(job)

    def finish(self, wait: float = 0.0) -> tuple[Job, Product] | None:
        """Its first job with the result, or None if that is still running after `wait` seconds.

        If the process died or timed out, its unstarted `jobs` remain for another worker.
        """
        job, alive = self.jobs[0], self.alive
        try:
            if self.connection.poll(wait):
                product: Product = self.connection.recv()
                self._began = time.monotonic()
                return self.jobs.popleft(), product
        except (EOFError, OSError):
            self._process.join(1)
            alive = False
        if alive and time.monotonic() < self._began + job.options.timeout:
            return None
        self.stop()
        fault = _too_slow(job) if alive else _died(self._process.exitcode)
        return self.jobs.popleft(), Failed([f"{job.site_file}: {fault}"])

    def stop(self) -> None:
        """End it, with any process that a plugin started."""
        if self.connection.closed or self._process.pid is None:
            return
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.join()
        self.connection.close()
        atexit.unregister(self.stop)


def _too_slow(job: Job) -> str:
    return (
        f"it timed out after {job.options.timeout:g} s and was stopped, so a plugin or a service "
        "may hang; run it with --debug to see where, or allow more seconds with --timeout"
    )


def _died(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    how = f"was killed by {names[status]}" if status in names else f"ended with status {status}"
    return (
        f"its worker process {how}, so a plugin crashed or the memory ran out; run it with "
        "--debug, and try it without the plugin (--disable-plugin) or with fewer --jobs"
    )


def load_task() -> Callable[[Job], Product]:
    """Import what an assessment needs, but for the plugins, which could hang or crash."""
    # Imports create many long-lived objects and little garbage, so collecting only costs time.
    gc.disable()
    try:
        if "xarray" not in sys.modules:
            with hiding_dask():
                import xarray as xr

                xr.Variable((), 0.0)
        from headrace.batch.task import perform
    finally:
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        gc.enable()
    return perform


def _serve(connection: Connection, folder: str | None, variables: Mapping[str, str]) -> None:
    _end_with_parent()
    # Standard output belongs to the run, which may be printing JSON there.
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    os.environ.update(variables)
    if folder:
        os.chdir(folder)
    perform = load_task()
    with suppress(EOFError, OSError):
        while True:
            job: Job = connection.recv()
            if job.options.debug:
                _show_tracebacks(job.options.timeout)
            product = perform(job)
            faulthandler.cancel_dump_traceback_later()
            connection.send(product)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform != "win32":
        os.setpgid(0, 0)
        # Outside the terminal's own group, printing must not suspend it.
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        # PR_SET_PDEATHSIG works even while a plugin's compiled code keeps other threads waiting.
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _show_tracebacks(timeout: float) -> None:
    logger = logging.getLogger("headrace")
    if not logger.handlers:
        logger.addHandler(logging.StreamHandler())
    logger.setLevel(logging.DEBUG)
    faulthandler.enable(2)
    faulthandler.dump_traceback_later(0.8 * timeout, file=2)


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
            pool.assign_jobs()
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

    def assign_jobs(self) -> None:
        """Give each worker a job, and a second while many remain, so that it never waits."""
        self._remove_dead_workers()
        while self.left:
            job = self.returned.popleft() if self.returned else next(self.jobs)
            if (worker := self._worker_for(job)) is None:
                self.returned.appendleft(job)
                return
            worker.start(job)
            self.left -= 1

    def _remove_dead_workers(self) -> None:
        for worker in list(self.workers):
            if worker.connection.closed or not (worker.jobs or worker.alive):
                worker.stop()
                self.workers.remove(worker)
                self.returned += worker.jobs
                self.left += len(worker.jobs)

    def _worker_for(self, job: Job) -> Worker | None:
        if len(self.workers) < self.count and all(worker.jobs for worker in self.workers):
            self.workers.append(Worker(fork=_can_fork()))
        worker = min(self.workers, key=lambda worker: len(worker.jobs))
        if not worker.jobs:
            return worker
        # Near the end, a job should not wait behind a slow one while another worker is idle.
        ahead = _LINUX and len(worker.jobs) == 1 and self.left > _QUEUE_AHEAD_ABOVE * self.count
        return worker if ahead and len(pickle.dumps(job)) < _LARGEST_AHEAD else None
