"""Typed results, whose fields declare the figures that are stored.

A stage returns a `Result`. Each `figure` field gives its unit, label and summary key once. The
Dataset, the summary, the reference page and the report's units follow from that. Other fields are
not stored.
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

# A share is stored with the unit "1", and shown as a percentage.
MONEY, PER_KWH, SHARE = "currency", "currency/kWh", "share"
# In place of a unit: for text, for a mapping that is stored as JSON, for times, and for a figure
# whose unit is the `unit` attribute of its result.
TEXT, JSON, TIME, VARIES = "text", "JSON", "time", "varies"
WholeNumbers: TypeAlias = Annotated[Sequence[int], int]


@dataclass(frozen=True)
class Figure:
    """A stored variable. `key` is its dotted path in the summary, if it has one.

    If `indexes` is set, it also provides the coordinate of its dimension. `kind` is the type of its
    values, and `owner` the class that declares it.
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

    @property
    def stored_unit(self) -> str:
        """The variable's `units` attribute."""
        return "1" if self.unit in (TEXT, JSON, SHARE) else self.unit


def figure(
    unit: str,
    label: str,
    key: str = "",
    *,
    name: str = "",
    dims: str | None = None,
    indexes: bool = False,
    default: Any = MISSING,
) -> Any:
    """Declare a field as a figure, stored under the field's name unless `name` is given.

    None is stored as NaN, unless the field has a `default`, in which case the variable is omitted.
    "{tag}" is replaced by the tag of the enclosing `part`. In a tagged part, only keys that contain
    "{tag}" reach the summary.
    """
    declared = {"unit": unit, "label": label, "key": key, "name": name, "dims": dims}
    return field(default=default, metadata={"figure": declared | {"indexes": indexes}})


def part(*tags: str, note: str = "", default: Any = MISSING) -> Any:
    """Declare a field as a nested result, a list of rows, or a mapping from `tags` to results.

    Rows are stacked along their class's dimension. Tags keep apart the stored names of several
    results of one class, and `note` is appended to their labels.
    """
    return field(default=default, metadata={"part": (tags, note)})


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(figure, part, field))
class Result:
    """Base class of a stage's result. Subclasses are frozen dataclasses.

    `stored_as` is the pattern of a subclass's variable names, and `dims` their default dimensions.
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
            elif isinstance(held, list):
                for column in zip(*map(figure_values, held), strict=True):
                    yield column[0][0], [cell for _, cell in column]
