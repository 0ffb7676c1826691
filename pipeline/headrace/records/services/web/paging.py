"""A paged reply, followed to its end and joined, or else refused."""

import json
import re
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile
from typing import TYPE_CHECKING, Any

from headrace.records.services.retries import ServiceError, with_retries
from headrace.records.services.web.client import Session, too_large
from headrace.records.services.web.pages import Page, without_links

if TYPE_CHECKING:
    import httpx

MAX_PAGES = 5000
_HEADING_LINES = 3
_ASK_FOR_MORE = "raise the limit on rows in the address, or ask for a shorter period"
# Where services stop by default, often without a word.
_USUAL_LIMITS = re.compile(r"500|[125]0{3,}")


@dataclass(frozen=True)
class Download:
    """All pages as one file. `suspect` is its rows if a silent limit may have set them, or 0."""

    content: bytes
    suspect: int = 0


def download(session: Session) -> Download:
    """The whole record. Each page has its own tries."""
    pages = [with_retries(partial(_page, session, session.first, None))]
    asked, size = {session.first}, len(pages[0].reply.content)
    while link := pages[-1].link:
        if pages[0].rows is None:
            raise _part("in pages of a format that cannot be joined")
        if not pages[-1].count and len(pages) > 1 and not pages[-2].count:
            break  # some services link on from their last page for ever
        url = session.following(pages[-1].reply.url, link)
        if url in asked or len(pages) >= MAX_PAGES:
            raise _part("in pages that do not end")
        asked.add(url)
        pages.append(with_retries(partial(_page, session, url, pages[0])))
        too_large(size := size + len(pages[-1].reply.content))
        if pages[-1].count and pages[-1].rows == pages[-2].rows:
            raise _part("and then the same page again")
    _check_end(pages)
    if len(pages) > 1:
        return Download(_joined(pages))
    (page,) = pages
    is_vouched_for = page.is_last or page.total is not None
    is_round = not is_vouched_for and _USUAL_LIMITS.fullmatch(str(page.count))
    return Download(page.reply.content, page.count if is_round else 0)


def _page(session: Session, url: "httpx.URL", first: Page | None) -> Page:
    return Page.of(session.get(url), first)


def _part(how: str) -> ServiceError:
    return ServiceError(
        f"sent only part of the record, {how}", retryable=False, remedy=_ASK_FOR_MORE
    )


def _check_end(pages: list[Page]) -> None:
    last, count = pages[-1], _distinct(pages)
    total = max((page.total for page in pages if page.total is not None), default=None)
    if total is not None and count < total:
        raise _part(f"{count:,} of its {total:,} rows")
    if (last.has_more and not last.link) or len(pages) < last.pages:
        raise _part("with no link to the rest")
    if last.reply.status == 206 and total is None and not last.is_last:
        raise _part("with HTTP 206")
    # In text, a few lines above the rows can pass for readings.
    slack = 0 if last.document is not None else _HEADING_LINES
    is_full = any(0 < limit <= count <= limit + slack for limit in last.limits)
    if is_full and len(pages) == 1 and not (last.is_last or last.is_counted):
        raise _part(f"or may have, since its {count:,} rows reach its limit")


def _distinct(pages: list[Page]) -> int:
    """Pages in no fixed order can repeat some rows, and then lack as many others."""
    if len(pages) == 1:
        return pages[0].count
    seen, count = set[int](), 0
    for page in pages:
        rows = _body(page, pages[0])
        marks = [hash(repr(row)) for row in rows]
        count += page.count - sum(mark in seen for mark in marks)
        seen.update(marks)
    return count


def _body(page: Page, first: Page) -> list[Any]:
    """Its rows, less the comments and headings that each page of text begins with."""
    rows = page.rows or []
    if page is first or page.document is not None:
        return rows
    above = {*(first.rows or [])[: max(len(first.rows or []) - first.count, 1)]}
    return list(dropwhile(lambda row: row in above or row[:1] == b"#", rows))


def _joined(pages: list[Page]) -> bytes:
    first = pages[0]
    rows = [row for page in pages for row in _body(page, first)]
    if first.document is None:
        return b"\n".join([*rows, b""])
    document = _with_rows(without_links(first.document), first.place, rows)
    return json.dumps(document, ensure_ascii=False).encode(errors="replace")


def _with_rows(node: Any, place: tuple[str, ...], rows: list[Any]) -> Any:
    return node | {place[0]: _with_rows(node[place[0]], place[1:], rows)} if place else rows
