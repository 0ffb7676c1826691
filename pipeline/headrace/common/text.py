"""Text for messages. A Sentence keeps its figures as quantities, for each output to convert."""

import re
from collections.abc import Iterable, Iterator, Sequence
from string import Formatter
from typing import Any, NamedTuple, Self

from headrace.common.unit_table import DAY, HOUR, YEAR

# The characters that XML cannot hold.
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NUMBER_FORMAT = re.compile(r"[-+,.\d]*[defg%]?")
_PERIODS = (("year", YEAR), ("day", DAY), ("hour", HOUR), ("minute", 60), ("second", 1))
_RAISED = str.maketrans("23", "²³")


class Amount(NamedTuple):
    """A figure in one of the units that the outputs can convert, such as m, m3/s, kN or kWh."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{float(f'{self.value:.3g}'):,.12g} {self.unit.translate(_RAISED)}"


class Sentence(str):
    """A string that keeps its `parts`, so that an output can convert the quantities in it.

    Concatenation preserves the parts, but an f-string does not: nest sentences with `worded`.
    """

    parts: tuple[str | Amount, ...]

    def __new__(cls, pieces: Iterable[str | Amount]) -> Self:
        parts: list[str | Amount] = []
        for part in (part for piece in pieces for part in getattr(piece, "parts", (piece,))):
            if parts and isinstance(part, str) and isinstance(parts[-1], str):
                parts[-1] += part
            elif part:
                parts.append(part)
        sentence = super().__new__(cls, "".join(map(str, parts)))
        sentence.parts = tuple(parts)
        return sentence

    def __getnewargs__(self) -> tuple[Any]:
        return (self.parts,)

    def __str__(self) -> str:
        # So that the text of an error that was raised with a sentence is still one.
        return self

    def __add__(self, other: str) -> "Sentence":
        return Sentence((self, other))

    def __radd__(self, other: str) -> "Sentence":
        return Sentence((other, self))


def worded(template: str, /, **values: object) -> Sentence:
    """`str.format`, in which a unit may be the format specifier: "It is {depth:m} deep."

    Pass users' text as a value, never as part of the template.
    """
    return Sentence(_pieces(template, values))


def _pieces(template: str, values: dict[str, Any]) -> Iterator[str | Amount]:
    for literal, name, spec, _ in Formatter().parse(template):
        yield literal
        if name is None:
            continue
        value = values[name]
        if not spec:
            yield str(value)
        elif _NUMBER_FORMAT.fullmatch(spec):
            yield format(value, spec)
        else:
            yield Amount(float(value), spec)


def joined(separator: str, texts: Iterable[str]) -> Sentence:
    """`separator.join(texts)`, with their figures kept."""
    return Sentence([piece for text in texts for piece in (separator, text)][1:])


def stored_parts(text: str) -> list[Any]:
    """The text as JSON holds it: strings, with {"value": ..., "unit": ...} for each figure."""
    return [part._asdict() if isinstance(part, Amount) else part for part in Sentence([text]).parts]


def percent(share: float) -> str:
    """A share for a message, never rounded to a false 0% or 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.999 < share < 1 - 1e-9:
        return "over 99.9%"
    return f"{share:.1%}"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """Join words as "a, b and c"."""
    return joined(f" {conjunction} ", filter(None, (joined(", ", words[:-1]), *words[-1:])))


def capitalised(text: str) -> str:
    """The text with its first letter in upper case, and the rest as it was."""
    return text[:1].upper() + text[1:]


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it, such as "45 days" or "1 year"."""
    # A common year, of 365 days, still counts as one.
    name, size = next((step for step in _PERIODS if seconds >= step[1] * 0.998), _PERIODS[-1])
    number = f"{seconds / size:.3g}" if seconds < 100 * size else f"{seconds / size:,.0f}"
    number = "1" if number in ("0.998", "0.999") else number
    return f"{number} {name}{'s' * (number != '1')}"
