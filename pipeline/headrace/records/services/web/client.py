"""HTTP requests and redirects, with secrets from the environment kept out of every message."""

import base64
import json
import logging
import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus, unquote, urlsplit

import httpx

from headrace.common.errors import DataError
from headrace.records.services import retries
from headrace.records.sources import archives
from headrace.records.sources.archives import unpacked
from headrace.site.series.services import VARIABLE, UrlSeries

# A secret that is shorter, or is a number or a date, could also be among the data.
_DISTINCT = 6

MAX_REDIRECTS = 10
# The seconds that one reply may take, so that one which trickles without end stops no schedule.
LONGEST_REPLY = 1800.0
_LONGEST_COMPLAINT = 100_000
_USUAL_HEADERS = {"User-Agent": "headrace", "Accept": "*/*", "Accept-Encoding": "gzip"}
# A link to the next page can lack these, and would then lead to a page for people.
_FORMAT_KEYS = ("f", "format", "_format")


@dataclass(frozen=True)
class Access:
    """The address and the headers as they are sent, and the `secrets` in them."""

    url: str = field(repr=False)
    headers: dict[str, str] = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)

    @classmethod
    def of(cls, spec: UrlSeries) -> "Access":
        """A user and a password move from the address to the header that carries them."""
        names = VARIABLE.findall(" ".join([spec.url, *spec.headers.values()]))
        values = {name: _variable(name) for name in names}
        url = VARIABLE.sub(lambda found: quote(values[found[1]], safe=""), spec.url)
        headers = {
            name: VARIABLE.sub(lambda found: values[found[1]], text)
            for name, text in spec.headers.items()
        }
        parts, secrets = urlsplit(url), [*values.values()]
        if parts.username is not None:
            login = f"{unquote(parts.username)}:{unquote(parts.password or '')}"
            secrets.append(base64.b64encode(login.encode()).decode())
            headers["Authorization"] = f"Basic {secrets[-1]}"
            url = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()
        return cls(url, headers, tuple(secrets))

    def masked(self, content: bytes) -> bytes:
        """Replace each secret with stars, since replies often repeat the request."""
        if not self.secrets:
            return content
        pattern = "|".join(sorted(_patterns(self.secrets), key=len, reverse=True))
        return re.sub(pattern.encode(), lambda found: b"*" * len(found[0]), content)

    def is_in(self, address: str) -> bool:
        """Whether an address holds a secret, however often it was quoted."""
        forms = (address, unquote(address), unquote(unquote(address)))
        return any(self.masked(form.encode()) != form.encode() for form in forms)


def _variable(name: str) -> str:
    value = os.environ.get(name, "").strip()
    if not re.fullmatch(r"[ -~]+", value):
        fault = "is not plain ASCII on one line" if value else "is not set"
        raise retries.ServiceError(
            f"could not be asked, since the variable {name} {fault}",
            retryable=False,
            remedy="set it in the environment of the run",
        )
    return value


def _patterns(secrets: Iterable[str]) -> Iterable[str]:
    """Each secret as an address, JSON or XML would spell it."""
    for secret in secrets:
        spellings = {secret, quote(secret), quote(secret, safe=""), quote_plus(secret)}
        spellings |= {quote(text, safe="") for text in spellings}
        spellings |= {json.dumps(secret)[1:-1], json.dumps(secret)[1:-1].replace("/", "\\/")}
        spellings |= {secret.replace("&", "&amp;")}
        is_distinct = len(secret) >= _DISTINCT and re.search(r"[^-\d.,:/ ]", secret)
        for text in map(re.escape, spellings):
            text = re.sub(r"%[0-9A-F]{2}", lambda found: f"(?i:{found[0]})", text)
            yield text if is_distinct else rf"(?<==){text}(?![\w.])"


@dataclass(frozen=True)
class Reply:
    """A successful reply from `url`, with its `content` out of any archive."""

    url: httpx.URL
    status: int
    headers: httpx.Headers
    next_link: str | None
    content: bytes


class Session:
    """Sends the user's headers and secrets to the address's own host, and to no other."""

    def __init__(self, client: httpx.Client, access: Access) -> None:
        self._client, self._access = client, access
        self.first = _joined(httpx.URL(), access.url)

    def get(self, url: httpx.URL) -> Reply:
        """The reply at the end of any redirects, or else a ServiceError."""
        for _ in range(MAX_REDIRECTS + 1):
            response, content = self._send(url)
            if response.has_redirect_location:
                url = _joined(url, response.headers["Location"])
                continue
            if response.is_success and content.strip():
                link = response.links.get("next", {}).get("url")
                return Reply(url, response.status_code, response.headers, link, _opened(content))
            said = httpx.Response(response.status_code, content=self._access.masked(content))
            raise retries.failure_of(response, retries.complaint_in(retries.reply_of(said)))
        raise retries.ServiceError(f"redirected more than {MAX_REDIRECTS} times", retryable=False)

    def following(self, url: httpx.URL, link: str) -> httpx.URL:
        """Where a link to the next page leads, with the format and the key that it left out."""
        target = _joined(url, link)
        for name, value in self.first.params.multi_items():
            is_own_key = self._is_home(target) and self._access.is_in(f"={value}")
            if (name in _FORMAT_KEYS or is_own_key) and name not in target.params:
                target = target.copy_add_param(name, value)
        return target

    def _is_home(self, url: httpx.URL) -> bool:
        """The same host and port, or the step from http up to https on their usual ports."""
        first = self.first
        is_as_safe = url.scheme == first.scheme or url.scheme == "https"
        return is_as_safe and (url.host, url.port) == (first.host, first.port)

    def _send(self, url: httpx.URL) -> tuple[httpx.Response, bytes]:
        is_home = self._is_home(url)
        if not is_home and self._access.is_in(str(url)):
            raise retries.ServiceError(
                "led on to another host with the secret in the address",
                retryable=False,
                remedy="if that host is to be trusted, give its address as the url",
            )
        headers = httpx.Headers(_USUAL_HEADERS)
        headers.update(self._access.headers if is_home else {})
        # A request that the client did not build carries no cookie from an earlier reply.
        timeout = {"timeout": httpx.Timeout(retries.TIMEOUT, connect=10).as_dict()}
        request = httpx.Request("GET", url, headers=headers, extensions=timeout)
        try:
            response = self._client.send(request, stream=True)
            try:
                return response, _content(response)
            finally:
                response.close()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise retries.unreachable(error) from None


@contextmanager
def session(access: Access) -> Iterator[Session]:
    """Open a session, and silence the client's log, which would show secrets in addresses."""

    def holds_no_secret(record: logging.LogRecord) -> bool:
        return not access.is_in(record.getMessage())

    loggers = [logging.getLogger(name) for name in ("httpx", "httpcore.http11")]
    for logger in loggers:
        logger.addFilter(holds_no_secret)
    try:
        with httpx.Client(verify=retries.certificates()) as client:
            yield Session(client, access)
    finally:
        for logger in loggers:
            logger.removeFilter(holds_no_secret)


def too_large(size: int) -> None:
    """Refuse a download that is beyond a file's limit."""
    if size > archives.MAX_BYTES:
        raise retries.ServiceError(
            f"sent more than {archives.MAX_BYTES / 1e6:,.0f} MB, which is the limit",
            retryable=False,
            remedy="ask for a shorter period, or a longer step",
        )


def _joined(url: httpx.URL, link: str) -> httpx.URL:
    try:
        target = url.join(link)
    except (httpx.InvalidURL, ValueError):
        target = httpx.URL()
    if target.scheme not in ("http", "https") or not target.host:
        raise retries.ServiceError("led to an address that is not http or https", retryable=False)
    return target


def _content(response: httpx.Response) -> bytes:
    content, deadline = bytearray(), time.monotonic() + LONGEST_REPLY
    for block in response.iter_bytes():
        content += block
        too_large(len(content))
        if time.monotonic() > deadline:
            raise retries.ServiceError("did not finish its reply in time", retryable=False)
        if not response.is_success and len(content) > _LONGEST_COMPLAINT:
            break
    return bytes(content)


def _opened(content: bytes) -> bytes:
    """Unpack a reply. Errors omit an archive's file names, which could hold a secret."""
    try:
        return unpacked(content, "")
    except DataError:
        raise retries.ServiceError(
            "sent an archive that is damaged, too large or holds several files",
            retryable=False,
            remedy='download it by hand, and give it as "file"',
        ) from None
