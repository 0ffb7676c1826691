"""Typed results, whose fields declare the figures that are stored.

A stage returns a `Result`. Each `figure` field gives its unit, label and summary key once, and the
Dataset, the summary and the reference page follow from that. Other fields are not stored.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from functools import cache
from types import UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    TypeAlias,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)

MONEY, PER_KWH = "currency", "currency/kWh"
# In place of a unit: for text, for a mapping that is stored as JSON, for times, and for a figure
# whose unit is the `unit` attribute of its result.
TEXT, JSON, TIME, VARIES = "text", "JSON", "time", "varies"
WholeNumbers: TypeAlias = Annotated[Sequence[int], int]


@dataclass(frozen=True)
class Figure:
    """A stored variable. `key` is its dotted place in the summary, if it has one.

    One that `indexes` its dimension also gives that its coordinate. `kind` is the field's type, or
    the one that its entries are `Annotated` with. `owner` is the result that declares it.
    """

    name: str
    unit: str
    label: str
    dims: tuple[str, ...]
    key: str
    indexes: bool
    is_optional: bool
    kind: object
    owner: type


def figure(
    unit: str,
    label: str,
    *,
    key: str = "",
    name: str = "",
    dims: str | None = None,
    indexes: bool = False,
    default: Any = MISSING,
) -> Any:
    """Declare a field as a figure, stored under the field's name unless it has its own `name`.

    None is stored as NaN, but a figure with a `default` is then left out. "{tag}" stands for the
    tag of the `part` that holds the result; in a tagged part, only a key that has it applies.
    """
    declared = {"unit": unit, "label": label, "key": key, "name": name, "dims": dims}
    return field(default=default, metadata={"figure": declared | {"indexes": indexes}})


def part(*tags: str, note: str = "", default: Any = MISSING) -> Any:
    """Declare a field as a result within this one, or as a mapping from each of `tags` to one.

    A tag tells apart the names of results of one class, and `note` follows their labels.
    """
    return field(default=default, metadata={"part": (tags, note)})


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(figure, part, field))
class Result:
    """The base of a stage's result: a frozen dataclass.

    A subclass may give the pattern that its figures are `stored_as`, and their usual `dims`.
    """

    _stored_as: ClassVar[str]
    _dims: ClassVar[str]

    def __init_subclass__(cls, stored_as: str = "{field}{tag}", dims: str = "") -> None:
        cls._stored_as, cls._dims = stored_as, dims
        dataclass(frozen=True, eq=False, repr=False)(cls)


@cache
def _members(
    kind: Any, tag: str, note: str
) -> tuple[list[tuple[str, Figure]], list[tuple[Field[Any], tuple[str, ...], str]]]:
    """A class's figures by field, and its parts with their tags and notes."""
    figures, parts = [], []
    for member in fields(kind):
        if "part" in member.metadata:
            tags, own_note = member.metadata["part"]
            parts.append((member, tags or (tag,), own_note or note))
        elif given := member.metadata.get("figure"):
            dims = kind._dims if given["dims"] is None else given["dims"]
            key = given["key"] if not tag or "{tag}" in given["key"] else ""
            declared = Figure(
                name=(given["name"] or kind._stored_as).format(field=member.name, tag=tag),
                unit=given["unit"],
                label=f"{given['label'].format(tag=tag)} {note}".rstrip(),
                dims=tuple(dims.format(tag=tag).split()),
                key=key.format(tag=tag),
                indexes=given["indexes"],
                is_optional=member.default is not MISSING,
                kind=_kind(member.type),
                owner=kind,
            )
            figures.append((member.name, declared))
    return figures, parts


def _kind(annotation: object) -> object:
    if get_origin(annotation) in (UnionType, Union):
        annotation = get_args(annotation)[0]
    return get_args(annotation)[1] if get_origin(annotation) is Annotated else annotation


def declared_figures(kind: Any, tag: str = "", note: str = "") -> Iterator[Figure]:
    """Every figure that a result of this class can hold, with those of its parts."""
    figures, parts = _members(kind, tag, note)
    yield from (declared for _, declared in figures)
    for member, tags, own_note in parts:
        for held in get_args(member.type) or (member.type,):
            if isinstance(held, type) and issubclass(held, Result):
                for own_tag in tags:
                    yield from declared_figures(held, own_tag, own_note)


def figure_values(result: Any, tag: str = "", note: str = "") -> Iterator[tuple[Figure, Any]]:
    """Each figure of a result and of its parts, with its value."""
    kind: Any = type(result)
    figures, parts = _members(kind, tag, note)
    for name, declared in figures:
        own = replace(declared, unit=result.unit) if declared.unit == VARIES else declared
        yield own, getattr(result, name)
    for member, tags, own_note in parts:
        value = getattr(result, member.name)
        for own_tag, held in value.items() if isinstance(value, Mapping) else [(tags[0], value)]:
            if isinstance(held, Result):
                yield from figure_values(held, own_tag, own_note)
