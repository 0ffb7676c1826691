"""Service errors, and retries of those that are temporary."""

import random
import time
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import ssl

    import httpx

TIMEOUT = 60.0
ATTEMPTS = 4
FIRST_WAIT = 1.0
# A run that is asked to wait longer does better to use the cache, and leave the rest to the next.
LONGEST_WAIT = 120.0

_Value = TypeVar("_Value")


class ServiceError(Exception):
    """A download that failed. Its text says what the service did, such as "answered HTTP 500"."""

    def __init__(
        self, text: str, *, retryable: bool = True, wait: float | None = None, remedy: str = ""
    ) -> None:
        super().__init__(text)
        self.retryable = retryable
        self.wait = wait
        usual = "try again later" if retryable else "check the site's keys and the settings"
        self.remedy = remedy or usual


def with_retries(download: Callable[[], _Value]) -> _Value:
    """The first result of several tries, with waits that double or that the service asks for."""
    for attempt in range(ATTEMPTS - 1):
        try:
            return download()
        except ServiceError as error:
            if not error.retryable or (error.wait or 0) > LONGEST_WAIT:
                raise
            # The jitter keeps parallel workers from coming back all at once.
            time.sleep(max(error.wait or 0, FIRST_WAIT * 2**attempt * random.uniform(0.75, 1.25)))
    return download()


def rest(seconds: float) -> None:
    """Pause between two requests."""
    time.sleep(seconds)


def reply_of(response: "httpx.Response") -> dict[str, Any] | None:
    """The reply if it is a whole JSON object."""
    try:
        reply = response.json()
    except ValueError:
        return None
    return reply if isinstance(reply, dict) else None


def complaint_in(reply: dict[str, Any] | None) -> str:
    """The service's own error message, on one line."""
    error = (reply or {}).get("error", reply or {})
    words = error.get("message") or error.get("description") if isinstance(error, dict) else error
    return " ".join(str(words or "").split())


def failure_of(response: "httpx.Response", complaint: str) -> ServiceError:
    """What is wrong with a response that does not hold data."""
    status = response.status_code
    wait = _retry_after(response.headers.get("Retry-After", ""), response.headers.get("Date", ""))
    text = f"answered HTTP {status}" if status >= 300 else "sent a reply that is empty or cut off"
    if complaint:
        text = f'{text if status >= 300 else "answered"} "{complaint[:300]}"'
    if wait and wait > LONGEST_WAIT:
        text += f", and asked for a pause of {wait / 60:,.0f} minutes"
    retryable = status in (408, 429) or status >= 500 or (status < 300 and not complaint)
    return ServiceError(text, retryable=retryable, wait=wait)


def unreachable(error: BaseException) -> ServiceError:
    """A failure of the connection. Its own text is left out, since that can quote a header."""
    import httpx

    cause: BaseException = error
    while cause.__cause__ and not isinstance(cause, httpx.HTTPError):
        cause = cause.__cause__
    if isinstance(cause, httpx.TimeoutException):
        return ServiceError("did not answer in time")
    if isinstance(cause, httpx.RemoteProtocolError | httpx.ReadError | httpx.DecodingError):
        return ServiceError("sent a reply that is empty or cut off")
    retryable = isinstance(cause, httpx.NetworkError | httpx.ProxyError)
    return ServiceError(f"could not be reached ({type(cause).__name__})", retryable=retryable)


def _retry_after(header: str, sent: str) -> float | None:
    """Seconds, whether the header gives them or a date."""
    if header.strip().replace(".", "", 1).isdecimal():
        return float(header)
    if (until := _date(header)) is None:
        return None
    # The server's own clock set that date, and this machine's may differ.
    return max((until - (_date(sent) or datetime.now(UTC))).total_seconds(), 0)


def _date(header: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC)


@cache
def certificates() -> "ssl.SSLContext":
    """The TLS context, cached because loading it takes longer than a request."""
    import httpx

    return httpx.create_ssl_context()
