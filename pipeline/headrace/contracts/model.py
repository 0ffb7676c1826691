"""The contract between the core and a turbine model, and calls that check its answers."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from numbers import Real
from typing import ClassVar, Self, TypeVar, get_args

import numpy as np
from pydantic import Field

from headrace.common.environment import restoring_cwd
from headrace.common.errors import HeadraceError
from headrace.common.findings import Effect, Finding, Level
from headrace.common.numeric import GRAVITY, Floats
from headrace.contracts.flow import DRIVER_UNITS, Flow
from headrace.site.blocks.installation import FREE_STREAM_KEYS, RESERVED_KEYS, Installation
from headrace.site.fields.quantities import Length
from headrace.site.fields.strict import Strict

BETZ_LIMIT = 16 / 27
# For charts only: the maximum of eq. 23 in Gorban, Gorlov and Silantyev (2001). It caps nothing.
GGS_LIMIT = 0.301143


@dataclass(frozen=True)
class Performance:
    """One unit's shaft `power` in W and `thrust` in N, for each sample.

    A machine that is driven by head may leave the thrust out.
    """

    power: Floats
    thrust: Floats | None = None


@dataclass(frozen=True)
class Description:
    """What a model has to say about itself at a site.

    `details` go to the summary as they are, so their keys end in their units. `stages` name
    each step from the water's power to the shaft, with the share that it passes on.
    """

    details: Mapping[str, float | str | None] = field(default_factory=dict)
    stages: Mapping[str, float] = field(default_factory=dict)
    findings: Sequence[Finding] = ()


class Model(Strict):
    """A kind of turbine. Its fields are its keys in a site file.

    Subclass `Rotor` for a machine in a free stream, and this class for one that is driven by
    head. The core applies cut-in, cut-out, N_B, N_G, the rating, the count and all losses.
    """

    name: ClassVar[str]
    """What a site file calls it."""
    needs: ClassVar[tuple[str, ...]] = ("head",)
    """The flow variables without which it is skipped."""
    is_limit: ClassVar[bool] = False
    """A limit frames the comparison. It is never recommended, and N_B = N_G = 1."""
    is_electrical: ClassVar[bool] = False
    """Its power is already electrical, so N_B = N_G = 1."""
    citation: ClassVar[str] = ""
    """The source of its method, for the report."""
    example: ClassVar[Mapping[str, object]] = {}
    """Keys as a site file has them, for the contract checks, where it cannot do without some."""

    yields_its_name: ClassVar[bool] = False
    """Another plugin's model of the same name takes its place, where two would be an error."""
    is_listed_when_idle: ClassVar[bool] = True
    """Where a site lists no turbines and lacks what it `needs`, it still shows as skipped."""

    @abstractmethod
    def compute(self, flow: Flow) -> Performance:
        """Power and thrust, each sample on its own."""

    def sized_for(self, flow: Flow) -> Self:
        """The model with the keys that follow from the whole flow set, through `with_defaults`.

        Raise MissingInputError to be skipped.
        """
        return self

    def describe(self, flow: Flow) -> Description:
        """The model's own figures and findings at this site."""
        return Description()

    def units_to_compare(self, flow: Flow) -> int:
        """Under a head, how many units suit all that may be taken, where a site lists no turbines.

        Raise MissingInputError to be left out of that comparison.
        """
        return 1

    def discharge_taken(self, flow: Flow) -> Floats | None:
        """Under a head, what one unit takes at each sample in m³/s, if the model knows."""
        return None

    @property
    def peak_power(self) -> float | None:
        """The highest power in W that `compute` can give, if it has one. It serves as a rating."""
        return None


class Rotor(Model):
    """A machine in a free stream. It is an axial disc unless it gives a `cross_flow_height`.

    It may declare the properties `capture_area` and `solid_area` in m², and `fitted_diameter` in m.
    """

    needs: ClassVar[tuple[str, ...]] = ("speed",)

    # The core replaces this placeholder, and a factory keeps it out of the schema.
    diameter: Length = Field(default_factory=lambda: 1.0)
    """The rotor's diameter. Default: half the lowest depth."""

    @property
    def cross_flow_height(self) -> float | None:
        """The height in m of a cross-flow rotor, along its axis."""
        return None

    @property
    def speed_range(self) -> tuple[float, float] | None:
        """The speeds in m/s that the model has data for. Flow outside them gets a finding."""
        return None

    @property
    def area(self) -> float:
        """The area in m² that the runner sweeps."""
        height = self.cross_flow_height
        return math.pi * self.diameter**2 / 4 if height is None else self.diameter * height

    def from_coefficients(
        self, flow: Flow, power: float | Floats, thrust: float | Floats
    ) -> Performance:
        """Power and thrust from their coefficients on the rotor's area."""
        force = 0.5 * flow.density * self.area * flow.speed**2
        return Performance(power=power * force * flow.speed, thrust=thrust * force)

    def thrust_under_control(self, flow: Flow, control: str, power: float) -> Floats | None:
        """The thrust in N while "pitch" or "stall" holds the shaft to `power` in W.

        Where it is None or NaN, the core sheds the thrust by its own rule.
        """
        return None


@cache
def shared_keys(kind: type[Model] | None) -> tuple[str, ...]:
    """The keys of an entry that the core reads for this kind of model, or for an unknown one.

    Where the model has a field of a shared key's name, the key is the model's, and the core keeps
    to its default.
    """
    if kind is None:
        return RESERVED_KEYS
    others = {*kind.model_fields, *(() if issubclass(kind, Rotor) else FREE_STREAM_KEYS)}
    return tuple(key for key in Installation.model_fields if key not in others)


def declared_size(rotor: Rotor, name: str) -> float | None:
    """A size that a rotor declares as a property, or None.

    `Rotor` itself has no such member, which would shadow a plugin's field or method of that name.
    """
    if not _has_property(type(rotor), name):
        return None
    size = getattr(rotor, name)
    if size is not None and not (isinstance(size, Real) and 0 < float(size) < math.inf):
        raise HeadraceError(f"its {name} is {size!r}; return a number above 0 in SI, or None")
    return None if size is None else float(size)


@cache
def _has_property(kind: type[Rotor], name: str) -> bool:
    return isinstance(getattr(kind, name, None), property | cached_property)


def capture_area(rotor: Rotor) -> float:
    """The area in m² that a rotor takes its power from: a duct's, a kite's path, or its own."""
    return max(declared_size(rotor, "capture_area") or 0.0, rotor.area)


def has_placeholder_diameter(rotor: Rotor) -> bool:
    """Whether the core must choose its diameter: none is given, and it has no default."""
    field = type(rotor).model_fields["diameter"]
    return field.default_factory is not None and not rotor.given("diameter")


def needed_variables(model: Model) -> tuple[str, ...]:
    """The flow variables without which it is skipped. A rotor always needs the speed."""
    return (*model.needs, *(("speed",) if isinstance(model, Rotor) else ()))


def water_power(model: Model, flow: Flow) -> Floats | None:
    """What the water brings to one machine in W: through the capture area, or down the head."""
    if isinstance(model, Rotor):
        return 0.5 * flow.density * capture_area(model) * flow.speed**3
    if "head" in model.needs and flow.has("discharge"):
        return flow.density * GRAVITY * flow.discharge * flow.head
    return None


_Model = TypeVar("_Model", bound=Model)


class ModelError(HeadraceError):
    """A model's answer breaks the contract."""


def checked_performance(model: Model, flow: Flow) -> tuple[Floats, Floats]:
    """Call `compute`, and check that power and thrust are finite, non-negative arrays."""
    with np.errstate(all="ignore"), restoring_cwd():
        answer = model.compute(flow)
    if not isinstance(answer, Performance):
        raise ModelError(f"compute returned {type(answer).__name__}; return a Performance")
    if answer.thrust is None and isinstance(model, Rotor):
        raise ModelError("compute returned no thrust; a rotor needs one for its anchor")
    thrust = np.broadcast_to(0.0, len(flow)) if answer.thrust is None else answer.thrust
    return _checked(answer.power, "power", model, flow), _checked(thrust, "thrust", model, flow)


def checked_sizing(model: _Model, flow: Flow) -> _Model:
    """Call `sized_for`, and validate the result and its peak power."""
    with restoring_cwd():
        sized = model.sized_for(flow)
    if not isinstance(sized, type(model)):
        raise ModelError(f"sized_for returned {type(sized).__name__}; return the model")
    peak = sized.peak_power
    if callable(peak):
        raise ModelError("peak_power is a method; put @property above it")
    if peak is not None and not 0 <= peak < np.inf:
        raise ModelError(f"peak_power is {peak}; give a power in W, or None")
    return sized


def drivers(model: Model, flow: Flow) -> list[str]:
    """The variables without which the water has no power to give."""
    if isinstance(model, Rotor):
        return ["speed"]
    names = ("head", "discharge") if "head" in model.needs else model.needs
    return [name for name in names if name in DRIVER_UNITS and flow.has(name)]


def sample_text(model: Model, flow: Flow, index: np.intp | int) -> str:
    """One sample in words, such as "a speed of 2 m/s"."""
    names = drivers(model, flow)
    return " and ".join(f"a {name} of {flow[name][index]:g} {DRIVER_UNITS[name]}" for name in names)


def checked_description(model: Model, flow: Flow) -> Description:
    """Call `describe`, and validate its answer."""
    with restoring_cwd():
        answer = model.describe(flow)
    if not isinstance(answer, Description):
        raise ModelError(f"describe returned {type(answer).__name__}; return a Description")
    for key, value in answer.details.items():
        if np.size(value) != 1:  # type: ignore[arg-type]
            raise ModelError(f'describe returned several values for "{key}"; give one, or text')
    for label, share in answer.stages.items():
        if not (isinstance(share, Real) and 0 <= share < np.inf):
            raise ModelError(f'describe returned {share!r} for the stage "{label}"; give a share')
    findings = tuple(answer.findings)
    for finding in findings:
        if not (isinstance(finding, Finding) and finding.level in get_args(Level)):
            raise ModelError(
                f"describe returned {finding!r}; give a Finding whose level is info, warning or "
                "error"
            )
        if finding.effect not in get_args(Effect):
            raise ModelError(
                f"describe returned the effect {finding.effect!r}; give one of: "
                f"{', '.join(get_args(Effect))}"
            )
    return Description(answer.details, answer.stages, findings)


def _checked(values: object, name: str, model: Model, flow: Flow) -> Floats:
    count = len(flow)
    array = np.ma.filled(values, np.nan) if np.ma.isMaskedArray(values) else np.asarray(values)  # type: ignore[no-untyped-call, call-overload, unused-ignore]
    if array.dtype.kind not in "fiu":
        raise ModelError(f"compute returned a {name} of type {array.dtype}; return real numbers")
    if array.shape != (count,):
        raise ModelError(
            f"compute returned a {name} of shape {array.shape} for {count:,} samples; return one "
            "value for each"
        )
    lowest, highest = array.min(), array.max()
    if not (np.isfinite(lowest) and np.isfinite(highest)):
        bad = np.flatnonzero(~np.isfinite(array))
        raise ModelError(
            f"compute returned NaN or infinite {name} at {len(bad):,} of {count:,} samples, first "
            f"at {sample_text(model, flow, bad[0])}"
        )
    if lowest < 0:
        raise ModelError(f"compute returned a negative {name}, {lowest:.3g}; return 0 or more")
    return np.asarray(array, float)
