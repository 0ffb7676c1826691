"""The designs of a sweep, checked against the keys that they vary."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from headrace.common.errors import quoted, suggest
from headrace.common.text import worded
from headrace.common.units import convert
from headrace.contracts.model import Model, Rotor, shared_keys
from headrace.site.blocks.demand import SWEPT_BATTERY, Battery
from headrace.site.blocks.installation import (
    FREE_STREAM_KEYS,
    MAX_AXES,
    MAX_DESIGNS,
    ROTOR_LIMITS,
    Installation,
    Range,
    diameters,
)
from headrace.site.fields.quantities import quantity_of
from headrace.site.fields.strict import Reading, reworded
from headrace.site.reading.document import Faults, Key
from headrace.site.schema import Site

_DIAMETERS = "D"
# The keys of the site that a sweep may vary, each with its name in a sentence and its field.
SITE_KEYS = {SWEPT_BATTERY: ("a battery of", Battery.model_fields["capacity"])}
_TYPED_AS = {"W": "kW", "N": "kN", "J": "kWh", "rad": "deg"}
_FORMS = "give a list, such as [2, 3, 4], or a range, such as {from: 2, to: 4, steps: 21}"

Part = TypeVar("Part", bound=BaseModel)


@dataclass(frozen=True)
class SweepAxis:
    """The rising values that one key takes: in `unit`, and as a site file would write them."""

    key: str
    values: tuple[float, ...]
    written: tuple[object, ...]
    unit: str

    def setting(self, position: int) -> float | str:
        """One value as the turbine's entry holds it: in SI, or as text if it is in diameters."""
        value = self.values[position]
        return f"{value:.12g} {_DIAMETERS}" if self.unit == _DIAMETERS else value

    def describe(self, position: int) -> str:
        """The key with one of its values, for a message."""
        name = SITE_KEYS[self.key][0] if self.key in SITE_KEYS else self.key
        value, unit = self.values[position], _TYPED_AS.get(self.unit, self.unit)
        if unit in ("m", "m2", "m/s", "m3/s", "kg", "kg/m", "kg/m3"):
            return worded(f"{{name}} {{value:{unit}}}", name=name, value=value)
        value = convert(value, self.unit, unit)
        return f"{name} {float(f'{value:.4g}'):,.10g} {unit}".removesuffix(" 1")


@dataclass(frozen=True)
class Designs:
    """Every combination of the `axes`, each in place of its key in the `entry` as written.

    A design is validated as a site file's entry is, so a plugin's own checks and set-up run.
    The last axis may be a key of the site, which sizes the offtake's equipment.
    """

    axes: tuple[SweepAxis, ...]
    entry: Mapping[str, Any]
    kind: type[Model]
    context: Reading
    _last: dict[type, tuple[str, object]] = field(default_factory=dict, compare=False, repr=False)

    @property
    def site_axis(self) -> SweepAxis | None:
        """The axis that is a key of the site, if there is one."""
        return self.axes[-1] if self.axes[-1].key in SITE_KEYS else None

    def is_written(self, key: str, site: Site) -> bool:
        """Whether the site file gives `key` a value outside the sweep."""
        node: Any = site if key in SITE_KEYS else self.entry
        for part in key.split("."):
            node = dict(node).get(part) if isinstance(node, Mapping | BaseModel) else None
        return node is not None

    def design(self, choice: Mapping[str, int], site: Site) -> tuple[Installation, Model, Site]:
        """The design at these positions along some axes. Raises ValidationError."""
        chosen = [(axis, choice[axis.key]) for axis in self.axes if axis.key in choice]
        changes = {axis.key: axis.written[at] for axis, at in chosen if axis is not self.site_axis}
        if (axis := self.site_axis) and axis.key in choice:
            site = _with_field(site, axis.key, axis.values[choice[axis.key]])
        installation = self._validated(Installation, shared_keys(self.kind), changes)
        model = self._validated(self.kind, self.kind.model_fields, changes)
        return installation.with_defaults(name=installation.model), model, site

    def _validated(
        self, kind: type[Part], keys: Collection[str], changes: Mapping[str, object]
    ) -> Part:
        # Building one reads files and costs, and designs often differ only in the other's keys.
        own = repr([item for item in changes.items() if item[0].partition(".")[0] in keys])
        last, part = self._last.get(kind, ("", None))
        if last != own or not isinstance(part, kind):
            part = kind.model_validate(self._changed(keys, changes), context=self.context)
            self._last[kind] = own, part
        return part

    def _changed(self, keys: Collection[str], changes: Mapping[str, object]) -> dict[str, Any]:
        data = dict(self.entry)
        for key, value in changes.items():
            data = _with_value(data, key, value)
        return {key: value for key, value in data.items() if key in keys}


def _with_value(block: Mapping[str, Any] | None, key: str, value: object) -> dict[str, Any]:
    first, _, rest = key.partition(".")
    data = dict(block or {})
    return data | {first: _with_value(data.get(first), rest, value) if rest else value}


def _with_field(block: Part, key: str, value: object) -> Part:
    first, _, rest = key.partition(".")
    inner = _with_field(getattr(block, first), rest, value) if rest else value
    return block.model_copy(update={first: inner})


def with_required_keys(
    own: Mapping[str, Any], entry: Mapping[str, Any], kind: type[Model]
) -> dict[str, Any]:
    """The model's keys, with a first value for each required one that only the sweep gives."""
    sweep, first = entry.get("sweep"), {}
    for key, form in sweep.items() if isinstance(sweep, Mapping) else ():
        if key in kind.model_fields and kind.model_fields[key].is_required():
            if isinstance(form, Mapping) and "from" in form:
                first[key] = form["from"]
            elif listed := _listed(form):
                first[key] = listed[0]
    return first | dict(own)


def read_sweep(
    entry: Mapping[str, Any],
    installation: Installation,
    model: Model,
    context: Reading,
    faults: Faults,
) -> Designs | None:
    """The entry's designs, if it has a sweep. Faults are added with keys from the entry down."""
    own: Faults = list(_entry_faults(installation, model))
    fields = dict(_fields(installation, model))
    # Building a design reads the entry's files again, and they are on record already.
    context = Reading(context.folder)
    forms = {}
    for key, form in (installation.sweep or {}).items():
        if key not in fields:
            own.append((("sweep", key), _unknown_key(key, fields, model)))
        elif checked := _checked_form(key, form, own):
            forms[key] = checked
    sizes = [form["steps"] if isinstance(form, dict) else len(form) for form in forms.values()]
    if math.prod(sizes) > MAX_DESIGNS:
        product = " × ".join(f"{size:,}" for size in sizes) + " = " if len(sizes) > 1 else ""
        message = (
            f"has {product}{math.prod(sizes):,} designs, over the limit of {MAX_DESIGNS:,}; take "
            "fewer steps, then sweep again around the best"
        )
        own.append((("sweep",), message))
        forms = {}
    axes = [_AxisReader(key, fields[key], context, own).axis(form) for key, form in forms.items()]
    axes.sort(key=lambda axis: axis.key in SITE_KEYS)
    faults += own
    return None if own or not axes else Designs(tuple(axes), entry, type(model), context)


def _entry_faults(installation: Installation, model: Model) -> Iterator[tuple[Key, str]]:
    sweep, limits = installation.sweep, installation.limits
    if sweep == {}:
        yield ("sweep",), "is empty; give a key its values, such as {diameter: [2 m, 3 m]}"
    if sweep and len(sweep) > MAX_AXES:
        yield ("sweep",), f"varies {len(sweep)} keys; vary at most {MAX_AXES}"
    if limits and not isinstance(model, Rotor):
        for key in (key for key in ROTOR_LIMITS if limits.given(key)):
            yield ("limits", key), f"{model.name} has no {key[4:].replace('_', ' ')}; remove it"


def _fields(installation: Installation, model: Model) -> Iterator[tuple[str, FieldInfo]]:
    """The keys that a sweep may name. Those inside a block are dotted."""
    shared = set(shared_keys(type(model))) - {"model", "name", "sweep", "limits"}
    yield from _leaves(model)
    yield from (leaf for leaf in _leaves(installation) if leaf[0].partition(".")[0] in shared)
    yield from ((key, info) for key, (_, info) in SITE_KEYS.items())


def _leaves(block: BaseModel, prefix: str = "") -> Iterator[tuple[str, FieldInfo]]:
    for key, info in type(block).model_fields.items():
        if isinstance(value := getattr(block, key), BaseModel):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, info


def _unknown_key(key: str, fields: Mapping[str, FieldInfo], model: Model) -> str:
    block = key.partition(".")[0]
    inside = [name for name in fields if key in (name.partition(".")[0], name.rpartition(".")[2])]
    if block in ("demand", "battery") and block not in fields:
        return f'of the demand, a sweep can vary only the battery\'s size; write "{SWEPT_BATTERY}"'
    if block in FREE_STREAM_KEYS and not isinstance(model, Rotor):
        return f"applies to a rotor in a free stream, and not to {model.name}; remove it"
    if inside:
        return f'a key inside a block is named with a dot, such as "{inside[0]}"'
    if block in fields and fields[block].default is None and block != key:
        return f'the entry has no "{block}" block to vary; add one'
    return f"unknown key for the model {model.name}; {suggest(key, fields)}"


def _listed(form: object) -> list[object] | None:
    if isinstance(form, np.ndarray) and form.ndim == 1:
        return list(form.tolist())
    return list(form) if isinstance(form, list | tuple | range) else None


def _checked_form(key: str, form: object, faults: Faults) -> list[object] | dict[str, Any] | None:
    if isinstance(form, Mapping):
        try:
            return dict(Range.model_validate(form))
        except ValidationError as error:
            faults += [(("sweep", key, *item["loc"]), item["msg"]) for item in error.errors()]
            return None
    if not (listed := _listed(form)):
        found = "is empty" if listed == [] or form is None else f"{quoted(form)} is one value"
        faults.append((("sweep", key), f"{found}; {_FORMS}"))
    return listed


class _AxisReader:
    """Reads the values of one swept key with that key's own validator."""

    def __init__(self, key: str, info: FieldInfo, context: Reading, faults: Faults) -> None:
        self.key, self.context, self.faults = key, context, faults
        quantity = quantity_of(info)
        self.unit = quantity.dimension.unit if quantity else "1"
        kind: Any = Annotated[(info.annotation, *info.metadata, None)]
        config = ConfigDict(allow_inf_nan=False, arbitrary_types_allowed=True)
        self.adapter: TypeAdapter[list[Any]] = TypeAdapter(list[kind], config=config)

    def axis(self, form: list[object] | dict[str, Any]) -> SweepAxis:
        """The axis, in rising order and without repeats. It is empty after a fault."""
        written = self._spaced(form) if isinstance(form, dict) else form
        is_list = isinstance(form, list)
        found = {self._number(value, (at,) * is_list): value for at, value in enumerate(written)}
        by_value = dict(sorted((key, value) for key, value in found.items() if key is not None))
        unit = _DIAMETERS if self._in_diameters(written) else self.unit
        return SweepAxis(self.key, tuple(by_value), tuple(by_value.values()), unit)

    def _fault(self, place: Key, message: str) -> None:
        self.faults.append((("sweep", self.key, *place), message))

    def _in_diameters(self, written: list[object]) -> bool:
        marks = {diameters(value) is not None for value in written}
        if len(marks) > 1 and self.key.startswith("layout."):
            self._fault((), "mixes lengths and diameters; give all its values in one of them")
        return marks == {True}

    def _number(self, written: object, place: Key) -> float | None:
        try:
            (value,) = self.adapter.validate_python([written], context=self.context)
        except ValidationError as error:
            self._fault(place, reworded(error, Range).errors()[0]["msg"])
            return None
        # A key such as a cost takes a number, and holds it in a form of its own.
        if isinstance(written, int | float) and not isinstance(value, int | float | str):
            value = float(written)
        value = diameters(value) or value
        if bool in (type(written), type(value)) or not isinstance(value, int | float):
            found = "an empty value" if written is None else quoted(written)
            self._fault(place, f"{found} is not a number here; give each choice its own turbine")
            return None
        # The same length in feet and in metres may differ in its last digit.
        return value if isinstance(value, int) else float(f"{value:.14g}")

    def _spaced(self, form: dict[str, Any]) -> list[object]:
        """A range's values as they would be written. Whole numbers are rounded."""
        ends, steps = [form["from"], form["to"]], form["steps"]
        first, last = self._number(ends[0], ("from",)), self._number(ends[1], ("to",))
        if first is None or last is None:
            return []
        if steps == 1 and first != last:
            self._fault(("steps",), "counts the values, both ends included; give at least 2")
            return []
        if all(isinstance(end, int | float) for end in ends):
            unit, values = "1", np.linspace(ends[0], ends[1], steps)
        else:
            unit = _DIAMETERS if self._in_diameters(ends) else self.unit
            values = np.linspace(first, last, steps)
        if isinstance(first, int) and isinstance(last, int):
            return [round(value) for value in values.tolist()]
        return [float(f"{v:.14g}") if unit == "1" else f"{v:.14g} {unit}" for v in values.tolist()]
