"""Runs jobs on Dask distributed.

Each of a Dask worker's threads hands its sites to a process of its own, as a local run does. So
the time-out holds there too, a crash spares the cluster, and each run loads the plugins afresh.
"""

import itertools
import logging
import multiprocessing
import os
import threading
import time
import uuid
from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from headrace.batch.jobs import Failed, Job, Options, Product
from headrace.batch.pool import ONE_THREAD, TICK, Worker
from headrace.common.environment import DISABLE_VARIABLE
from headrace.common.errors import HeadraceError

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 2

# On a Dask worker: each thread's process, and the run that it serves.
_children: dict[int, tuple[str, Worker]] = {}


@dataclass(frozen=True)
class _Run:
    """What a Dask worker needs in order to see a site as the command does."""

    token: str
    folder: str
    variables: Mapping[str, str]


def run_on_cluster(
    jobs: Iterator[Job], options: Options
) -> Generator[tuple[Job, Product] | None, None, None]:
    """Each job with its product as it ends, and None as time passes."""
    variables = ONE_THREAD | {DISABLE_VARIABLE: os.environ.get(DISABLE_VARIABLE, "")}
    run = _Run(uuid.uuid4().hex, str(Path.cwd()), variables)
    with _connect(options) as client:
        try:
            yield from _gather(client, jobs, run, options)
        finally:
            if client.status == "running":
                with suppress(Exception):
                    client.run(_dismiss, run.token, on_error="ignore")


def _connect(options: Options) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise HeadraceError(
            '--scheduler needs Dask; install Headrace with its extra "cluster"'
        ) from error
    if not options.debug:
        # They log a traceback for a lost connection, which the run reports in its own words.
        for name in ("distributed", "distributed.client"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    patience = min(_CONNECT_SECONDS, options.timeout)
    try:
        return Client(options.scheduler, timeout=patience, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise HeadraceError(
            f"no Dask scheduler answers at {options.scheduler} ({error}); check the address, "
            "which has the form tcp://host:8786"
        ) from error


def _gather(
    client: Any, jobs: Iterator[Job], run: _Run, options: Options
) -> Iterator[tuple[Job, Product] | None]:
    ended = threading.Event()
    running: dict[Any, Job] = {}
    threads, looked = 0, -float(_LOOK_SECONDS)
    while True:
        if time.monotonic() > looked + _LOOK_SECONDS:
            threads, looked = _threads(client, options), time.monotonic()
        # Only a few are sent ahead, so that finished sites do not pile up in memory.
        for job in itertools.islice(jobs, max((options.jobs or 2 * threads) - len(running), 0)):
            future = client.submit(_perform, job, run, pure=False)
            future.add_done_callback(lambda _: ended.set())
            running[future] = job
        if not running:
            return
        ended.wait(TICK)
        ended.clear()
        for future in [future for future in running if future.done()]:
            job = running.pop(future)
            yield job, _product(client, future, job)
        yield None


def _threads(client: Any, options: Options) -> int:
    """How many sites the cluster can take at once, when it has a worker."""
    deadline = time.monotonic() + options.timeout
    while time.monotonic() < deadline:
        try:
            threads: int = sum(client.nthreads().values())
        except Exception as error:  # Dask raises several unrelated types as a connection fails
            raise _lost(options) from error
        if threads:
            return threads
        time.sleep(TICK)
    raise HeadraceError(
        f"the Dask scheduler at {options.scheduler} had no worker for {options.timeout:g} s; "
        f'start one with "dask worker {options.scheduler}"'
    )


def _lost(options: Options) -> HeadraceError:
    return HeadraceError(
        f"the Dask scheduler at {options.scheduler} was lost; run again, and the sites that "
        "were finished will be skipped"
    )


def _product(client: Any, future: Any, job: Job) -> Product:
    try:
        product: Product = future.result()
    except Exception as error:
        if future.cancelled() or client.status != "running":
            raise _lost(job.options) from error
        fault = " ".join(f"{type(error).__name__}: {error}".split())
        remedy = "check that each worker has the same Headrace, and reads the same files"
        return Failed([f"{job.site_file}: Dask could not run it ({fault}); {remedy}"])
    return product


def _perform(job: Job, run: _Run) -> Product:
    """On a Dask worker: one site, in this thread's own process."""
    if not Path(run.folder, job.site_file).is_file():
        raise FileNotFoundError(f"a worker cannot see {Path(run.folder, job.site_file)}")
    token, worker = _children.get(threading.get_ident(), ("", None))
    if worker is None or token != run.token or not worker.alive:
        if worker:
            worker.stop()
        worker = _spawn(run)
        _children[threading.get_ident()] = run.token, worker
    worker.start(job)
    while (done := worker.finish(TICK)) is None:
        pass
    return done[1]


def _spawn(run: _Run) -> Worker:
    # A Dask worker is a daemon, which may have no children lest they outlive it. This one cannot.
    multiprocessing.current_process().daemon = False
    folder = run.folder if Path(run.folder).is_dir() else None
    return Worker(fork=False, folder=folder, variables=run.variables)


def _dismiss(token: str) -> None:
    """On a Dask worker: end the processes of a run."""
    for own_token, worker in list(_children.values()):
        if own_token == token:
            worker.stop()
