"""A site file's bytes as text, whichever editor saved it."""

import re
from pathlib import Path

from headrace.errors import Problem, SiteError
from headrace.findings import Finding

MAX_BYTES = 16_000_000
# Web pages and word processors put these for a space. Inside a name or a path they are kept.
_ODD = "\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}"
_IN_SYNTAX = re.compile(rf"(?m)(?:^|(?<=[-:,\[{{]))[ {_ODD}]+|[{_ODD}][ {_ODD}]*+(?=[#\]}},:\r]|$)")
# What is copied from a manual may bring the marks around its code.
_FENCE = re.compile(r"(?m)^```\w*(?= *\r?$)")
# Western words have few accents on end. Another script, read as Windows-1252, has nothing else.
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{4}")


def read_text(path: Path, findings: list[Finding]) -> str:
    """The file's text. Raises SiteError."""

    def refuse(message: str, line: int | None = None) -> SiteError:
        return SiteError([Problem(str(path), line, "", message)])

    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise refuse(f"cannot be read ({error.strerror}); check the path") from error
    if len(raw) > MAX_BYTES:
        raise refuse(f"is over the limit of {MAX_BYTES // 10**6} MB; move long series to a file")
    try:
        text = _decoded(raw, findings)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise refuse("this text is not UTF-8; save the file as UTF-8", line) from error
    text = _FENCE.sub("", text.rstrip("\x1a\0"))
    return _IN_SYNTAX.sub(lambda run: " " * len(run[0]), text)


def _decoded(raw: bytes, findings: list[Finding]) -> str:
    encoding = _encoding(raw)
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        # Some UTF-8 among the rest means a mixed file, which no one code page reads rightly.
        if encoding != "utf-8-sig" or not raw.decode("utf-8", "ignore").isascii():
            raise
        if _OTHER_SCRIPT.search(raw):
            raise
    message = "The site file is not UTF-8, and is read as Windows-1252."
    remedy = "If a letter looks wrong, save it as UTF-8."
    findings.append(Finding("info", "site_encoding", message, remedy))
    return raw.decode("cp1252")


def _encoding(raw: bytes) -> str:
    """The encodings that YAML allows, told apart as its specification does."""
    if raw.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    return {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(b"\0", 0, 2), "utf-8-sig")
