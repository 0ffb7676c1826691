"""An address with its secrets from the environment, and how they are kept out of all else."""

import base64
import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import quote, quote_plus, unquote, urlsplit

from headrace.records.services.retries import ServiceError
from headrace.site.series.services import VARIABLE, UrlSeries

# A secret that is shorter, or is a number or a date, could also be among the data.
_DISTINCT = 6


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
        """With stars of the same length for each secret, since replies often repeat the request."""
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
        raise ServiceError(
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
