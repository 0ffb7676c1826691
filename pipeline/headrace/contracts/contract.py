"""The checks that every turbine model must pass, for `headrace plugin check` and for pytest."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from headrace.common.errors import MissingInputError
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import (
    Model,
    ModelError,
    Rotor,
    checked_description,
    checked_performance,
    checked_sizing,
    declared_size,
    drivers,
    has_placeholder_diameter,
    needed_variables,
    sample_text,
    water_power,
)
from headrace.contracts.registry import check_class, failure_text
from headrace.site.fields.quantities import quantity_of
from headrace.site.fields.strict import Reading

_DIAMETER = 3.0
_SAMPLES = 96
# Each variable's values: still water, a trickle, the usual range, and a flood.
_VALUES = {
    "speed": (0, 1e-6, 0.05, *np.linspace(0.2, 4, 20), 6, 10),
    "head": (0, 1e-6, 0.3, 0.7, 1, 1.5, 2, 3, 5, 10, 30),
    "discharge": (0, 1e-6, 0.05, 0.5, 1, 2, 5, 20, 100, 5000),
    "depth": (8, 12, 20, 35, 60),
    "direction": (0, 45, 90, 172, 180, 270, 354),
}


@dataclass(frozen=True)
class ContractCheck:
    """One rule of the contract. `fault` is empty if the model keeps it."""

    rule: str
    fault: str = ""


def check_model(model: Model | type[Model]) -> None:
    """Raise AssertionError, with every rule that is broken, unless a model keeps the contract.

    Give a model with its keys, or its class to use its defaults and its `example`.
    """
    __tracebackhide__ = True  # pytest then shows the author's line, and not this one
    built = model if isinstance(model, Model) else example_model(model, {})
    if faults := [check for check in contract_checks(built) if check.fault]:
        lines = [f"  {check.rule}: {check.fault}" for check in faults]
        raise AssertionError("\n".join([f"{built.name} breaks the contract:", *lines]))


def example_model(kind: type[Model], keys: Mapping[str, object]) -> Model:
    """The model with `keys` as a site file has them, and examples for others that it requires."""
    check_class(kind)
    typical = {
        key: quantity.dimension.example
        for key, field in kind.model_fields.items()
        if field.is_required() and (quantity := quantity_of(field))
    }
    try:
        return kind.model_validate({**typical, **kind.example, **keys}, context=Reading(Path()))
    except ValidationError as error:
        lines = [": ".join([*map(str, item["loc"][:1]), item["msg"]]) for item in error.errors()]
        remedy = 'Give its keys with --set KEY=VALUE, or in an "example" on its class.'
        raise ModelError("\n".join([f"{kind.name} cannot be built:", *lines, remedy])) from error


def contract_checks(model: Model) -> Iterator[ContractCheck]:
    """Check each rule. Once a basic rule fails, the later ones are skipped."""
    try:
        if isinstance(model, Rotor) and has_placeholder_diameter(model):
            diameter = declared_size(model, "fitted_diameter") or _DIAMETER
            model = model.with_defaults(diameter=diameter)
        sized = checked_sizing(model, _trial_flow())
    except (Exception, SystemExit) as error:
        yield ContractCheck("It sizes itself for a site", failure_text(error))
        return
    for rule, test, is_basic in _RULES:
        yield (check := ContractCheck(rule, _first_fault(test, sized)))
        if check.fault and is_basic:
            return


def _trial_flow(names: tuple[str, ...] = VARIABLES, density: float = 1025.0) -> Flow:
    """Uneven weights and shuffled values expose a model that mixes its samples."""
    random = np.random.default_rng(0)
    values = {name: random.permutation(np.resize(_VALUES[name], _SAMPLES)) for name in VARIABLES}
    weight = random.dirichlet(np.ones(_SAMPLES))
    return Flow(density=density, weight=weight, **{name: values[name] for name in names})


def _first_fault(test: Callable[[Model, Flow], None], model: Model) -> str:
    needs = needed_variables(model)
    try:
        test(model, _trial_flow())
        # A model may ask for more than it `needs`, and is then skipped at such a site.
        with suppress(MissingInputError):
            test(model, _trial_flow(needs or VARIABLES, density=1000.0))
    except (Exception, SystemExit) as error:
        return failure_text(error)
    return ""


def _leaves_inputs(model: Model, flow: Flow) -> None:
    try:
        with np.errstate(all="ignore"):
            model.compute(flow)
    except (Exception, SystemExit) as error:
        # Any other failure belongs to the next rule.
        if "read-only" in str(error) or "WRITEABLE" in str(error):
            raise ModelError("compute writes into the flow's arrays; work on a copy") from error


def _answers(model: Model, flow: Flow) -> None:
    checked_performance(model, flow)


def _rests_in_still_water(model: Model, flow: Flow) -> None:
    power, _ = checked_performance(model, flow)
    for name in drivers(model, flow):
        if (still := power * (flow[name] == 0)).any():
            raise ModelError(f"it gives {still.max():.3g} W at a {name} of 0")


def _keeps_within_water(model: Model, flow: Flow) -> None:
    power, _ = checked_performance(model, flow)
    water = water_power(model, flow)
    # A curve that is linear from zero passes the cubic flux at a trickle, by next to nothing.
    if water is not None and (excess := power - water * (1 + 1e-9) - 1e-6 * power.max()).max() > 0:
        worst = excess.argmax()
        hint = "; a duct or a kite declares a capture_area property" * isinstance(model, Rotor)
        raise ModelError(
            f"it gives {power[worst]:.4g} W at {sample_text(model, flow, worst)}, where the water "
            f"carries {water[worst]:.4g} W{hint}"
        )
    if model.peak_power is not None and power.max() > model.peak_power * (1 + 1e-9):
        raise ModelError(f"it gives {power.max():.4g} W, above its own peak_power")


def _is_pointwise(model: Model, flow: Flow) -> None:
    together = np.array(checked_performance(model, flow))
    names = [name for name in VARIABLES if flow.has(name)]
    for index in reversed(range(len(flow))):
        sample = Flow(density=flow.density, weight=1, **{name: flow[name][index] for name in names})
        alone = np.array(checked_performance(model, sample))[:, 0]
        for label, one, among in zip(("power", "thrust"), alone, together[:, index], strict=True):
            if not np.isclose(one, among, rtol=1e-7, atol=1e-9):
                raise ModelError(
                    f"its {label} at {sample_text(model, flow, index)} is {one:.6g} alone and "
                    f"{among:.6g} among other samples; take what depends on them all in sized_for"
                )


def _describes_itself(model: Model, flow: Flow) -> None:
    still = flow.replace(**dict.fromkeys(drivers(model, flow), 0.0))
    for water in (flow, still):
        with np.errstate(all="ignore"):
            checked_description(model, water)


# A rule that is basic must hold for the later ones to mean anything.
_RULES: tuple[tuple[str, Callable[[Model, Flow], None], bool], ...] = (
    ("It leaves its inputs unchanged", _leaves_inputs, True),
    ("Power and thrust are finite, never negative, and one for each sample", _answers, True),
    ("It gives no power at zero flow", _rests_in_still_water, False),
    ("It gives no more power than the water carries", _keeps_within_water, False),
    ("It gives the same answer sample by sample as all at once", _is_pointwise, False),
    ("It describes itself, in still water too", _describes_itself, False),
)
