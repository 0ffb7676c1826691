"""A column's heading: its name, its unit, and what it measures."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from headrace.common.errors import DataError, choices, quoted
from headrace.common.units import BEARING, LENGTH, Dimension, common_unit, is_unit
from headrace.records.cells.vocabulary import quantity_named, words

_BRACKETED = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_BOUNDARY = re.compile(r"[\s_,:./-]+")
# A factor beside a unit, as in "Flow x1000 (cfs)". It must not be passed over.
_SCALE = re.compile(
    r"(?<![^\W_])(?:[x×*] ?10+|10(?:00+|\^-?\d)|thousands?|millions?)(?![^\W_])", re.I
)
# At the end of a name these are units, though they are none by themselves.
_SPEED_ENDINGS = {"ms": "m/s", "cms": "cm/s", "mms": "mm/s", "fts": "ft/s"}
# And these are words or labels there, as in "flow in" and "vel_n".
_NOT_ENDINGS = {"in", "n", "w", "s", "h", "d", "t", "min", "true", "1", "", "-"}
_PLACED = ("velocity", "direction", "discharge", "")


@dataclass(frozen=True)
class Heading:
    """The heading of the column at `index`. `below` holds what further header rows say of it."""

    index: int
    text: str = ""
    below: tuple[str, ...] = ()

    def __str__(self) -> str:
        return quoted(self.text) if self.text else f"column {self.index + 1}"

    @property
    def label(self) -> str:
        """The column as the account of what was read shows it."""
        return self.text or f"column {self.index + 1}"

    @cached_property
    def _parts(self) -> tuple[str, str]:
        name, unit = _name_and_unit(self.text)
        for cell in self.below:
            bare = cell.strip("()[]{} ")
            if not unit and bare != "-":
                unit = bare if common_unit(bare) else _name_and_unit(cell)[1]
                unit = unit or (bare if _looks_like_unit(bare) else "")
        if unit and (scale := _SCALE.search(name)) and not scale[0].isdigit():
            unit = f"{unit} {scale[0]}"
        return name, unit

    @property
    def name(self) -> tuple[str, ...]:
        """The words of the heading, without its unit."""
        return words(self._parts[0])

    @property
    def unit(self) -> str:
        """The unit that is stated, which may be one that Headrace does not know."""
        return self._parts[1]

    @cached_property
    def quantity(self) -> str:
        """What the name says that the column measures; see `vocabulary.QUANTITIES`."""
        outside = words(_BRACKETED.sub(" ", self._parts[0]))
        below = words(" ".join(_name_and_unit(cell)[0] for cell in self.below if len(cell) > 1))
        named = quantity_named(outside) or quantity_named(self.name) or quantity_named(below)
        return named or ("direction" if not self.name and self.fits(BEARING) else "")

    def has(self, vocabulary: frozenset[str]) -> bool:
        """Whether one of its words is in `vocabulary`."""
        return not vocabulary.isdisjoint(self.name)

    def fits(self, dimension: Dimension) -> bool | None:
        """Whether its unit is a usual one for `dimension`, or None if it states no usual one."""
        if common_unit(self.unit, dimension) and self.unit:
            return True
        return False if self.unit and common_unit(self.unit) else None

    def unit_for(self, dimension: Dimension) -> str:
        """Its unit, once it is known what the column measures. Rare units are looked for too."""
        if self.unit:
            return self.unit
        rare = (text.strip() for text in _BRACKETED.findall(self.text))
        return next((text for text in rare if len(text) > 1 and is_unit(text, dimension)), "")


def _looks_like_unit(text: str) -> bool:
    if len(text) > 40 or re.search(r"(?i)\b(?:dd|mm?)/(?:mm?|dd)|s/n|n/a|\d/\d", text):
        return False
    return bool(re.search(r"\w/\w|°|%| per |^deg ?[CF]$|^(?:mm|ML|h|hours?)$", text))


def _name_and_unit(text: str) -> tuple[str, str]:
    brackets = list(_BRACKETED.finditer(text))
    for match in brackets:
        inner = match[1].strip()
        for unit in (inner, *re.split(r"[,;] ?|^(?:in|en|em) ", inner)):
            if len(unit) and common_unit(unit) and unit != "1":
                rest = inner.replace(unit, " ", 1)
                return f"{text[: match.start()]} {rest} {text[match.end() :]}", unit
    outside = _BRACKETED.sub(" ", text).strip()
    for name, unit in _endings(outside):
        return " ".join([name, *(match[0] for match in brackets)]), unit
    for match in brackets:
        if _looks_like_unit(match[1]):
            return text.replace(match[0], " "), match[1].strip()
    return text, ""


def _endings(text: str) -> Iterator[tuple[str, str]]:
    """Each way to read the end of "flow_m3_s" or "Speed, knots" as a unit, the longest first."""
    if len(text) > 2 and common_unit(text):
        yield "", text
    for boundary in _BOUNDARY.finditer(text):
        name, ending = text[: boundary.start()], text[boundary.end() :]
        speeds = ("velocity",) if ending.lower() == "cms" else ("velocity", "")
        if ending.lower() in _SPEED_ENDINGS and quantity_named(words(name)) in speeds:
            yield name, _SPEED_ENDINGS[ending.lower()]
        if not common_unit(ending) and common_unit(rate := ending.replace("_", "/")):
            ending = rate
        if ending.lower() in _NOT_ENDINGS or not common_unit(ending):
            continue
        if scale := re.search(r"[ _,]+(10(?:00+|\^-?\d))$", name):
            yield name[: scale.start()], f"{scale[1]} {ending}"
        # In "speed at 10 m", the length says where.
        if (
            common_unit(ending, LENGTH)
            and name[-1:].isdigit()
            and quantity_named(words(name)) in _PLACED
        ):
            continue
        # In "mm/day" or "kg/m", the last word is not the unit.
        if "/" not in boundary[0] or quantity_named(words(name)):
            yield re.sub(r"\s(?:in|en|em)$", "", name), ending
    if (ending := text.rpartition(", ")[2]) != text and _looks_like_unit(ending):
        yield text.rpartition(", ")[0], ending
    yield from _inner_units(text)


def _inner_units(text: str) -> Iterator[tuple[str, str]]:
    """A unit with words on both sides, as in "vel_cm_s_avg"."""
    if found := re.fullmatch(r"(.+?)[ _]((?:c?m|ft)[ _/]s|m3[_/]?s|cfs|knots)[ _](.+)", text, re.I):
        yield f"{found[1]} {found[3]}", found[2]
    for found in re.finditer(r"(?<=[^\W\d] )[^\s/]+/[^\s/]+(?= [^\W\d]+$)", text):
        if common_unit(found[0]) and not _SCALE.search(text):  # as in "Flow ML/day mean"
            yield text.replace(found[0], ""), found[0]


def find_heading(headings: Sequence[Heading], wanted: str, path: str, key: str) -> Heading:
    """The column that the user names under `key`, by its heading or its position from 1."""
    text, name = " ".join(wanted.split()), words(wanted)
    exact = (
        lambda heading: heading.text == text,
        lambda heading: heading.text.casefold() == text.casefold(),
        lambda heading: text == str(heading.index + 1),
    )
    by_words = (
        lambda heading: words(heading.text) == name,
        lambda heading: heading.name == name,
        lambda heading: words(" ".join([heading.text, *heading.below])) == name,
        lambda heading: words(_BRACKETED.sub("", heading.text)) == name,
        lambda heading: any(
            Heading(0, cell).name == name or cell == text for cell in heading.below
        ),
    )
    for test in (*exact, *(by_words if name else ())):
        found = [heading for heading in headings if test(heading)]
        if len(found) == 1:
            return found[0]
        if found:
            places = " or ".join(f"{heading.index + 1} for {heading}" for heading in found)
            raise DataError(
                f'{path}: several columns are called {quoted(wanted)}; under "{key}", give the '
                f"position: {places}"
            )
    raise DataError(
        f'{path}: there is no column {quoted(wanted)}; under "{key}", use one of: '
        f"{choices(headings)}"
    )
