"""Text that keeps its figures as quantities, so that each output can show them in its own units."""

import re
from collections.abc import Iterable, Iterator
from string import Formatter
from typing import Any, NamedTuple, Self

_NUMBER_FORMAT = re.compile(r"[-+,.\d]*[defg%]?")
_RAISED = str.maketrans("23", "²³")


class Amount(NamedTuple):
    """A figure in one of the units that the outputs can convert, such as m, m3/s, kN or kWh."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{float(f'{self.value:.3g}'):,.12g} {self.unit.translate(_RAISED)}"


class Sentence(str):
    """A string that reads in the units that it was written in, and remembers its `parts`.

    Adding to it keeps them. An f-string does not: nest one in another through `worded`.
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
    """`str.format`, in which a unit may stand for the format: "It is {depth:m} deep."

    Values are never searched for figures, so users' text goes in as one, and not in the template.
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
