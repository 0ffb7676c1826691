"""The cache of what is downloaded whole, and not by days."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from headrace.common.errors import DataError
from headrace.common.findings import Finding
from headrace.records.services import refresh
from headrace.records.services.cache import Entry, entry_path, load, locked, save
from headrace.records.services.feed import Columns
from headrace.records.services.notices import copy_used, unwritable
from headrace.records.services.retries import ServiceError

Result = TypeVar("Result")


@dataclass(frozen=True)
class Whole(Generic[Result]):
    """Something to `download` and `read`. `origin` and `identity` are as a Feed's.

    A copy that is younger than `fresh_days` is used without a request.
    """

    origin: str
    identity: tuple[str, ...]
    download: Callable[[], Columns]
    read: Callable[[Columns], Result]
    fresh_days: int = 0

    def current(self, *, offline: bool) -> tuple[Result, list[Finding]]:
        """What the service has now, or else the cache's copy, with a finding that says so."""
        path, moment = entry_path(self.identity), refresh.now()
        if offline:
            return self._copy(load(path), moment, None)
        with locked(path) as fault:
            if self.fresh_days:
                entry = load(path)
                if moment - entry.up_to_date < np.timedelta64(self.fresh_days, "D"):
                    return self.read(entry.rows), []
            try:
                rows = self.download()
            except ServiceError as failure:
                return self._copy(load(path), moment, failure)
            return self._fresh(rows, path, moment, fault)

    def _fresh(
        self, rows: Columns, path: Path, moment: np.datetime64, fault: OSError | None
    ) -> tuple[Result, list[Finding]]:
        """A reply that cannot be read, such as a page about an outage, never replaces a copy."""
        try:
            result = self.read(rows)
        except DataError as error:
            why = str(error).removeprefix(self.origin).lstrip(": ").partition(";")[0][:200]
            failure = ServiceError(f"sent a reply that cannot be read ({why})", retryable=False)
            with suppress(DataError):
                return self._copy(load(path), moment, failure)
            raise error from None
        try:
            if not fault:
                save(Entry(rows, up_to_date=moment), path)
        except OSError as error:
            fault = error
        return result, [unwritable(path, fault)] if fault else []

    def _copy(
        self, entry: Entry, moment: np.datetime64, failure: ServiceError | None
    ) -> tuple[Result, list[Finding]]:
        if not np.isnat(entry.up_to_date):
            is_behind = not self.fresh_days
            finding = copy_used(self.origin, entry.up_to_date, moment, failure, is_behind=is_behind)
            return self.read(entry.rows), [finding]
        if failure is None:
            raise DataError(f"{self.origin}: the cache has no copy; run once without --offline")
        raise DataError(
            f"{self.origin}: the service {failure}, and the cache has no copy; {failure.remedy}"
        ) from None
