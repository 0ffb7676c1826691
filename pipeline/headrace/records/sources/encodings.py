"""Text in any encoding, with any line ends, to UTF-8 with line feeds."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from headrace.common.errors import DataError

_OPENING = 65_536
_BLOCK = 1 << 22
# The marks of UTF-32 begin with those of UTF-16, so they come first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_MIXED = "utf-8 and cp1252"
_SEQUENCE = rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}"
_STRAY = re.compile(rb"(" + _SEQUENCE + rb")|[\x80-\xff]")
_FULL_WIDTH = re.compile(rb"\xef\xbc[\x85\x88\x89\x8b\x8d-\x9a\xbb\xbd]")
_OTHER_PAGES = ("cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "koi8_r", "cp874")
# Signs that units are written with, as DOS and the classic Mac OS store them: m³, m² and °C.
_TELLTALES = (
    (re.compile(rb"m[\xfc\xfd]/|\xf8C\b"), "cp850"),
    (re.compile(rb"\xa1C\b"), "mac_roman"),
)


@dataclass(frozen=True)
class Decoded:
    """UTF-8 with line feeds, and the encoding that it came from."""

    data: bytes
    encoding: str


def opening_text(data: bytes) -> str:
    """The start of a file as text, whatever the file holds."""
    start = data[:_OPENING]
    encoding = _marked(start) or ("utf-8" if _is_utf8(start) else _WESTERN)
    return re.sub(r"\r+\n?", "\n", start.decode(encoding, "replace"))


def to_utf8(data: bytes, path: str, encoding: str | None = None) -> Decoded:
    """Decode a whole file. Plain UTF-8 is not copied."""
    encoding = _marked(data[:_OPENING]) or encoding
    is_utf8 = encoding in (None, "utf-8") and (data.isascii() or _is_utf8(data))
    encoding = encoding or ("utf-8" if is_utf8 else _code_page(data))
    if encoding == _MIXED:
        data = _STRAY.sub(lambda run: run[1] or run[0].decode(_WESTERN, "replace").encode(), data)
    elif not is_utf8:
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        blocks = (data[at : at + _BLOCK] for at in range(0, len(data), _BLOCK))
        data = b"".join(decoder.decode(block).encode(errors="replace") for block in blocks)
    if b"\r" in data:
        data = _with_line_feeds(data)
    if b"\xef" in data:  # full-width digits and brackets, from an East Asian keyboard
        data = _FULL_WIDTH.sub(
            lambda wide: unicodedata.normalize("NFKC", wide[0].decode()).encode(), data
        )
    if data.endswith((b"\x1a", b"\0")):  # DOS ends a file so, and a logger pads its card so
        data = data.rstrip(b"\x1a\0")
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", data[:1024])) > 8:
        raise DataError(
            f"{path}: this is neither text nor a format that Headrace knows; export it as CSV, or "
            "install a plugin that reads it"
        )
    return Decoded(data, encoding.removesuffix("-sig"))


def _with_line_feeds(data: bytes) -> bytes:
    codes = np.frombuffer(data, np.uint8)
    for at in range(0, len(codes) - 1, _BLOCK):
        part = codes[at : at + _BLOCK + 1]
        if ((part[:-1] == ord("\r")) & (part[1:] != ord("\n"))).any():
            return re.sub(rb"\r{0,3}\n|\r", b"\n", data)
    return data.replace(b"\r", b"")


def _marked(start: bytes) -> str | None:
    """Detect the encoding from a byte-order mark, or from the zero bytes of UTF-16."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:400:2], start[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) <= 0.02 * len(low):
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    """Whether the bytes are UTF-8, allowing for a truncated last character."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for at in range(0, len(data), _BLOCK):
            decoder.decode(data[at : at + _BLOCK])
    except UnicodeDecodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """Guess the code page. It is Western unless whole words lie outside ASCII."""
    start = data[:_OPENING]
    found = _STRAY.findall(start)
    if found.count(b"") < len(found) / 2:  # UTF-8 that an older editor has touched
        return _MIXED
    for telltale, page in _TELLTALES:
        if telltale.search(start):
            return page
    if not re.search(rb"[\x80-\xff]{4}", start):
        return _WESTERN
    from charset_normalizer import from_bytes

    words = b"\n".join(line for line in start.splitlines() if not line.isascii())
    best = from_bytes(words, cp_isolation=[*_OTHER_PAGES, _WESTERN]).best()
    return best.encoding if best else _WESTERN
