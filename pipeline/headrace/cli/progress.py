"""What `headrace run` prints while it works: a bar on a terminal, plain lines elsewhere."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from headrace.batch.portfolio import Observer
from headrace.cli.terminal import say
from headrace.output.portfolio.listing import Listing

if TYPE_CHECKING:
    from rich.progress import Progress

_REDRAW_SECONDS = 0.1


class _Silence:
    def finished(self, listing: Listing) -> None:
        pass

    def tick(self) -> None:
        pass


@dataclass
class _Lines(_Silence):
    total: int
    error: bool
    done: int = 0

    def finished(self, listing: Listing) -> None:
        self.done += 1
        what = "unchanged, skipped" if listing.action == "unchanged" else listing.action
        if listing.action == "assessed":
            warnings = len(listing.findings("warning"))
            what += f", {warnings} warning{'s' * (warnings > 1)}" if warnings else ""
        # A log that is closed or full must not cost the outputs.
        with suppress(OSError):
            say(f"[{self.done}/{self.total}] {listing.site_file}: {what}", error=self.error)


@dataclass
class _Bar:
    """It is redrawn from here, because a process that forks workers must run no thread."""

    progress: "Progress"
    drawn: float = 0.0

    def finished(self, listing: Listing) -> None:
        self.progress.advance(self.progress.task_ids[0])
        self.tick()

    def tick(self) -> None:
        if time.monotonic() > self.drawn + _REDRAW_SECONDS:
            self.progress.refresh()
            self.drawn = time.monotonic()


@contextmanager
def following(total: int, *, quiet: bool, as_json: bool) -> Iterator[Observer]:
    """The observer that suits where the output goes."""
    if quiet:
        yield _Silence()
    elif sys.stderr.isatty() and os.environ.get("TERM") != "dumb":
        with _progress() as progress:
            progress.add_task("", total=total)
            yield _Bar(progress)
    else:
        yield _Lines(total, error=as_json)


def _progress() -> "Progress":
    from rich import progress
    from rich.console import Console

    return progress.Progress(
        progress.SpinnerColumn(),
        "Assessing",
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
