"""Wraps the USGS's client, dataretrieval, so that it gives a whole record or none."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx
import pandas as pd

from headrace.records.services import retries

# With no handler, Python would print the client's remarks among Headrace's own output.
logging.getLogger("dataretrieval").addHandler(logging.NullHandler())
_ONE_AT_A_TIME = threading.Lock()


def items(
    collection: str, query: dict[str, str], properties: list[str], address: str
) -> pd.DataFrame:
    """Every page of a query, as text. The client sends the key, and only to the USGS.

    The `collection` is daily, continuous or channel.
    """
    import dataretrieval
    from dataretrieval import waterdata

    get = getattr(waterdata, f"get_{collection}")
    pages = _Pages()
    try:
        # The client does not retry a later page, so all retries are left to the caller.
        settings = [dataretrieval.Configuration(retries=0, progress=False)]
        settings += [waterdata.WaterdataConfiguration(base_url=address)] if address else []
        with _ONE_AT_A_TIME, _watched_by(pages), dataretrieval.configure(*settings):
            frame: pd.DataFrame = get(**query, properties=properties, convert_type=False)[0]
    except dataretrieval.ConfigurationError as error:
        text = f"could not be asked, since a setting is wrong: {_without_key(str(error))}"
        raise retries.ServiceError(text, retryable=False) from None
    except Exception as error:  # the client lets errors of several libraries through
        raise pages.failure or retries.unreachable(error) from None
    return frame


class _Pages:
    """Checks each page. The client takes a page that lacks its items for the record's end."""

    def __init__(self) -> None:
        self.failure: retries.ServiceError | None = None
        self._links: set[str] = set()
        self._count = 0

    async def __call__(self, response: httpx.Response) -> None:
        if response.has_redirect_location:
            return
        await response.aread()
        page = retries.reply_of(response)
        if response.is_success and page and isinstance(page.get("features"), list):
            self.failure = self._shortfall(page)
        else:
            failure = retries.failure_of(response, _without_key(retries.complaint_in(page)))
            if response.status_code == 429 and not os.environ.get("API_USGS_PAT"):
                failure.args = (f"{failure} (a key in API_USGS_PAT raises its limit)",)
            self.failure = failure
        if self.failure:
            raise self.failure

    def _shortfall(self, page: dict[str, Any]) -> retries.ServiceError | None:
        count = len(page["features"])
        self._count += count
        links = [link.get("href") for link in page.get("links", []) if link.get("rel") == "next"]
        if links and count:
            is_short = not links[0] or links[0] in self._links
            self._links.add(links[0])
        else:
            matched = page.get("numberMatched")
            is_short = isinstance(matched, int) and self._count < matched
        if is_short or page.get("numberReturned", count) != count:
            return retries.ServiceError("sent only part of the record")
        return None


@contextmanager
def _watched_by(pages: _Pages) -> Iterator[None]:
    from dataretrieval.transport.http import HTTPX_ASYNC_DEFAULTS

    hooks = HTTPX_ASYNC_DEFAULTS["event_hooks"].setdefault("response", [])
    hooks.append(pages)
    try:
        yield
    finally:
        hooks.remove(pages)


def _without_key(text: str) -> str:
    key = os.environ.get("API_USGS_PAT", "").strip()
    return text.replace(key, "[the key]") if key else text
