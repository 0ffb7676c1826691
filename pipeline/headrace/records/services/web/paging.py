"""Recognises a paged reply, and follows it to its end or else refuses it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import dropwhile
from typing import TYPE_CHECKING, Any

from headrace.records.services.retries import ServiceError, with_retries
from headrace.records.services.web.client import Reply, Session, too_large

if TYPE_CHECKING:
    import httpx

_JSON = re.compile(rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*["}]|\[\s*[\]{\[])')
_XML = re.compile(rb"(?:\xef\xbb\xbf)?\s*<")
_XML_NEXT = re.compile(rb"""\snext=["'][^"']|rel=["']next["']""")
# The names of keys, in lower case and with their letters alone.
_NEXT = re.compile(r"(?:odata|iot|hydra|x)?next(?:page|records)?(?:link|url|uri|href)?")
_MORE = re.compile(
    r"has(?:more|next)\w*|more(?:results|data)?(?:available)?|(?:is)?truncated|exceededtransferlimit"
    r"|next(?:page)?(?:token|cursor|offset)|continuationtoken"
)
_TOTAL = re.compile(
    r"numbermatched|(?:odata|iot)?count|nhits|numfound|recordsfiltered"
    r"|(?:x|xpagination|hydra)?total(?:feature|result|record|item|row|element|hit)?s?(?:count)?"
)
_PAGES = re.compile(r"(?:x|xpagination)?(?:(?:total|num|numberof)?pages|pagecount|lastpage)")
_LIMIT = re.compile(r"limit|size|top|rows|perpage|pagesize|max(?:features|results)")
_YEAR = re.compile(rb"\d{4}|\d[./]\d\d?[./]\d")
_LINK = re.compile(r"(?i)[a-z][a-z0-9+.-]*:|\.*/|[\w./-]*\?")
_PAGING_HEADERS = ("xtotal", "xpagination", "xnextpage")
_NOT_ROWS = ("links", "fields", "columns")

MAX_PAGES = 5000
_HEADING_LINES = 3
_ASK_FOR_MORE = "raise the limit on rows in the address, or ask for a shorter period"
# Where services stop by default, often without a word.
_USUAL_LIMITS = re.compile(r"500|[125]0{3,}")


@dataclass(frozen=True)
class Page:
    """A reply's `rows`: lines of text, or the list at `place` in its JSON `document`.

    `count` is the readings among them, which may lie deeper. `said` holds the reply's other
    values and its headers, under their plain names. A page of another kind has no rows.
    """

    reply: Reply
    rows: list[Any] | None = None
    count: int = 0
    document: Any = None
    place: tuple[str, ...] = ()
    said: list[tuple[str, Any]] = field(default_factory=list)

    @classmethod
    def of(cls, reply: Reply, first: "Page | None") -> "Page":
        """Parse a page. A later one must have the structure of the `first`."""
        content = reply.content
        headers = [(_plain(name), value) for name, value in reply.headers.items()]
        said = [(name, value) for name, value in headers if name.startswith(_PAGING_HEADERS)]
        document = _document(content)
        if document is not None:
            place = first.place if first else max(_lists(document), key=_size, default=((), []))[0]
            rows = dict(_lists(document)).get(place)
            said += _remarks(document)
            page = cls(reply, rows, _readings(rows), document, place, said)
        elif _XML.match(content) or b"\0" in content[:4096]:
            page = cls(reply, said=[("hasmore", bool(_XML_NEXT.search(content[:4096])))])
        else:
            lines = [line for line in content.splitlines() if line.strip()]
            # A heading has no year in it, and nearly every reading has.
            count = sum(bool(_YEAR.search(line)) and line[:1] != b"#" for line in lines)
            page = cls(reply, lines, count, said=said)
        if first and (page.rows is None or (document is None) != (first.document is None)):
            raise ServiceError("sent a later page that does not hold the record")
        return page

    def _values(self, names: re.Pattern[str]) -> list[Any]:
        return [value for name, value in self.said if names.fullmatch(name)]

    @property
    def link(self) -> str | None:
        """Where the next page is."""
        links = (item for item in self._values(_NEXT) if isinstance(item, str))
        return self.reply.next_link or next((item for item in links if _LINK.match(item)), None)

    @property
    def has_more(self) -> bool:
        """Whether it says in any way, link or no link, that it is not the last."""
        return any((*self._values(_NEXT), *self._values(_MORE)))

    @property
    def is_last(self) -> bool:
        """Whether it states that it is the last page, as with "next": null."""
        return bool(self._values(_NEXT) or self._values(_MORE)) and not self.has_more

    @property
    def total(self) -> int | None:
        """The rows of all pages together, where it counts them."""
        ranged = re.fullmatch(r"(?!bytes).*/(\d+)", self.reply.headers.get("Content-Range", ""))
        counts = _whole([*self._values(_TOTAL), ranged and ranged[1]])
        return max(counts, default=None) if self.rows is not None else None

    @property
    def is_counted(self) -> bool:
        """Whether it has a total by a plainer name than "count", which may be the page's own."""
        return any(name != "count" and _TOTAL.fullmatch(name) for name, _ in self.said)

    @property
    def pages(self) -> int:
        """The pages that it says there are."""
        return max(_whole(self._values(_PAGES)), default=0)

    @property
    def limits(self) -> list[int]:
        """The most rows that were asked for, or that it says it would send."""
        asked = [(_plain(name), value) for name, value in self.reply.url.params.multi_items()]
        stated = [(name, value) for name, value in self.said if name not in ("size", "rows")]
        return _whole([value for name, value in (*asked, *stated) if _LIMIT.fullmatch(name)])


def _plain(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _whole(values: list[Any]) -> list[int]:
    return [int(str(value)) for value in values if re.fullmatch(r"[0-9]{1,15}", str(value))]


def _document(content: bytes) -> Any:
    """None for what is no JSON, and for a record on each line, which is paged as text is."""
    if not _JSON.match(content):
        return None
    try:
        return json.loads(content.decode("utf-8-sig", "replace"))
    except (ValueError, RecursionError) as error:
        if "Extra data" in str(error):
            return None
        raise ServiceError("sent a reply that is empty or cut off") from None


def _lists(node: Any, place: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    """The lists of records or of rows."""
    if isinstance(node, list) and all(isinstance(item, dict | list) for item in node):
        yield place, node
    elif isinstance(node, dict):
        for key, value in node.items():
            if _plain(key) not in _NOT_ROWS:
                yield from _lists(value, (*place, key))


def _size(found: tuple[tuple[str, ...], list[Any]]) -> int:
    return _readings(found[1])


def _readings(rows: list[Any] | None) -> int:
    """Count the readings, including those nested in a list of stations."""
    inner = (max(map(_size, _lists(row)), default=0) for row in rows or () if isinstance(row, dict))
    return max(len(rows or ()), sum(inner))


def _remarks(node: Any) -> Iterator[tuple[str, Any]]:
    """The values around the rows. A link stands under its "rel", or the name above its "href"."""
    for key, value in node.items() if isinstance(node, dict) else ():
        if isinstance(value, dict) and "href" in value:
            yield _plain(key), value["href"]
        elif isinstance(value, dict):
            yield from _remarks(value)
        elif not isinstance(value, list):
            yield _plain(key), value
        elif _plain(key) == "links":
            links = (link for link in value if isinstance(link, dict))
            yield from ((str(link.get("rel")), link.get("href") or True) for link in links)


def without_links(node: Any) -> Any:
    """A document that no longer says that it goes on."""
    if not isinstance(node, dict):
        return node
    onwards = re.compile(f"links|{_NEXT.pattern}|{_MORE.pattern}")
    kept = (key for key in node if not onwards.fullmatch(_plain(key)))
    return {key: without_links(node[key]) for key in kept}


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
    """Count the distinct readings. Pages in no fixed order can repeat some and lack others."""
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
