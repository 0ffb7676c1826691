"""A series at a web address: downloaded whole, kept in the cache, and read as a file."""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

import numpy as np

from headrace.common.findings import Finding
from headrace.records.files import read_content
from headrace.records.reader import Reader
from headrace.records.series import Series
from headrace.records.services.cache import Columns, WholeDownload, with_checksum
from headrace.records.services.retries import ServiceError
from headrace.records.services.web.client import Access, session
from headrace.records.services.web.paging import download
from headrace.site.blocks.location import Location
from headrace.site.series.services import UrlSeries


def fetch_address(
    spec: UrlSeries,
    name: str,
    readers: Sequence[Reader],
    location: Location | None = None,
    *,
    offline: bool,
) -> Series:
    """The series `name`. It is known by its address as written, which holds no secret."""

    def read(rows: Columns) -> Series:
        series = read_content(rows["content"].tobytes(), spec.url, spec, name, readers, location)
        return replace(series, findings=(*_cautions(rows, name), *series.findings))

    identity = ("url", urlsplit(spec.url).hostname or "", json.dumps([spec.url, spec.headers]))
    whole = WholeDownload(spec.url, identity, partial(_download, spec), read)
    series, findings = whole.current(offline=offline)
    return with_checksum(replace(series, findings=(*findings, *series.findings)))


def _download(spec: UrlSeries) -> Columns:

    access = Access.of(spec)
    with session(access) as opened:
        found = download(opened)
    content = access.masked(found.content)
    if content != found.content and content.startswith(b"\x89HDF"):  # it sums its own content
        raise ServiceError(
            "sent a file with the secret in it, which cannot be stored",
            retryable=False,
            remedy='send the secret under "headers", or ask for another format',
        )
    return {"content": np.frombuffer(content, np.uint8), "suspect": np.array([found.suspect])}


def _cautions(rows: Columns, name: str) -> list[Finding]:
    if not (count := rows["suspect"].item()):
        return []
    message = (
        f"The reply for the {name} has exactly {count:,} rows, where many services stop without "
        "saying so. The record may be longer."
    )
    remedy = (
        "Raise the limit on rows in the address, or ask for JSON, which can say how many there are."
    )
    return [Finding("warning", "round_reply", message, remedy)]
