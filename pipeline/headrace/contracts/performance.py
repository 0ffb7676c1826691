"""Calls a model, and refuses an answer that would become a plausible wrong number."""

from numbers import Real
from typing import TypeVar, get_args

import numpy as np

from headrace.common.environment import restoring_cwd
from headrace.common.errors import HeadraceError
from headrace.common.findings import Effect, Finding, Level
from headrace.common.numeric import Floats
from headrace.contracts.flow import DRIVER_UNITS, Flow
from headrace.contracts.model import Description, Model, Performance, Rotor

_Model = TypeVar("_Model", bound=Model)


class ModelError(HeadraceError):
    """A model's answer breaks the contract."""


def checked_performance(model: Model, flow: Flow) -> tuple[Floats, Floats]:
    """The model's power and thrust: finite, not negative, and one value for each sample."""
    with np.errstate(all="ignore"), restoring_cwd():
        answer = model.compute(flow)
    if not isinstance(answer, Performance):
        raise ModelError(f"compute returned {type(answer).__name__}; return a Performance")
    if answer.thrust is None and isinstance(model, Rotor):
        raise ModelError("compute returned no thrust; a rotor needs one for its anchor")
    thrust = np.broadcast_to(0.0, len(flow)) if answer.thrust is None else answer.thrust
    return _checked(answer.power, "power", model, flow), _checked(thrust, "thrust", model, flow)


def checked_sizing(model: _Model, flow: Flow) -> _Model:
    """The model as it sizes itself for this flow, with a peak power that can serve as a rating."""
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
    """What the model says of itself, in a form that every output can hold."""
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
