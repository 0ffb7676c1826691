"""Numbers as people type them. One that has two readings is asked about, never guessed."""

import re

from headrace.common.errors import quoted

_SPACERS = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}'’"
# Whatever may be meant as one number, at the start of a text.
NUMBER = re.compile(rf"[-+−]?[.,]?\d(?:[\d.,]|[{_SPACERS}](?=\d{{3}}(?!\d)))*(?:[eE][-+]?\d+)?")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")
_THREE_PLACES = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
# Groups of two before the last are India's.
_GROUPED = re.compile(
    rf"(?P<whole>[-+]?[1-9]\d{{0,2}}(?P<between>[.,{_SPACERS}])(?:\d{{3}}(?P=between)|\d\d,)*\d{{3}})"
    r"(?:(?!(?P=between))[.,](?P<places>\d+))?"
)


class WrittenFloat(float):
    """A decimal from a site file, which remembers that it was `written` as "40.000"."""

    written: str


def written_float(text: str) -> WrittenFloat:
    """The decimal that YAML reads in `text`."""
    number = WrittenFloat(text)
    number.written = text
    return number


def is_number(text: str) -> bool:
    """Whether the text has at least one reading as a number."""
    return any(form.fullmatch(text) for form in (_PLAIN, _DECIMAL_COMMA, _GROUPED))


def read_number(text: str, *, is_sum: bool = False) -> float:
    """Such as "4,5", "40 000" or "1.250,5". Raises ValueError, with the remedy.

    "6,000" has two readings, and "6.000" is six. A sum of money has no third decimal, so there
    "6,000" is six thousand, and "6.000" is asked about.
    """
    text = text.strip().replace("−", "-")
    if (found := _THREE_PLACES.fullmatch(text)) and found[1] == ("." if is_sum else ","):
        large, small = text.replace(found[1], ""), float(text.replace(",", "."))
        plainly = f"{small:g}" + "0" * (is_sum and not text.endswith("0"))
        raise ValueError(f"{quoted(text)} has two readings; write {large} or {plainly}")
    if _PLAIN.fullmatch(text):
        return float(text)
    if found := _GROUPED.fullmatch(text):
        return float(f"{re.sub(r'[^-0-9]', '', found['whole'])}.{found['places'] or 0}")
    if _DECIMAL_COMMA.fullmatch(text):
        return float(text.replace(",", "."))
    raise ValueError(
        f"{quoted(text)} is not a number; use a decimal point, and nothing between thousands"
    )
