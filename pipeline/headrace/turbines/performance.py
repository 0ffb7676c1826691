"""Calls a model, and refuses an answer that would become a plausible wrong number."""

from numbers import Real
from typing import get_args

import numpy as np

from headrace.errors import HeadraceError
from headrace.findings import Finding, Level
from headrace.numeric import Floats
from headrace.turbines.flow import Flow
from headrace.turbines.model import Description, Model, Performance, Rotor


class ModelError(HeadraceError):
    """A model's answer breaks the contract."""


def checked_performance(model: Model, flow: Flow) -> tuple[Floats, Floats]:
    """The model's power and thrust: finite, not negative, and one value for each sample."""
    with np.errstate(all="ignore"):
        answer = model.compute(flow)
    if not isinstance(answer, Performance):
        raise ModelError(f"compute returned {type(answer).__name__}; return a Performance")
    if answer.thrust is None and isinstance(model, Rotor):
        raise ModelError("compute returned no thrust; a rotor needs one for its anchor")
    thrust = np.broadcast_to(0.0, len(flow)) if answer.thrust is None else answer.thrust
    return _checked(answer.power, "power", len(flow)), _checked(thrust, "thrust", len(flow))


def checked_description(model: Model, flow: Flow) -> Description:
    """What the model says of itself, in a form that every output can hold."""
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
    return Description(answer.details, answer.stages, findings)


def _checked(values: object, name: str, count: int) -> Floats:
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
        bad = int((~np.isfinite(array)).sum())
        raise ModelError(f"compute returned NaN or infinite {name} at {bad:,} of {count:,} samples")
    if lowest < 0:
        raise ModelError(f"compute returned a negative {name}, {lowest:.3g}; return 0 or more")
    return np.asarray(array, float)
