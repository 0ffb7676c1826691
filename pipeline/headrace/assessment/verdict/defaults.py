"""How far each default that a turbine rests on moves its answer, found by running it again."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from headrace.assessment.energy.net_power import produce
from headrace.assessment.money.cash_flow import cash_flow
from headrace.assessment.money.costs import outlay_of
from headrace.assessment.money.figures import support_mass
from headrace.assessment.money.sizes import turbine_sizes
from headrace.assessment.money.years import years_of
from headrace.assessment.operation.placed_turbine import prepare
from headrace.assessment.verdict.recommendation import Candidate
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.blocks.economics import Finance
from headrace.site.fields.strict import Strict
from headrace.site.schema import Site

# Each default is lowered by this share. A fall keeps an efficiency in its range.
STEP = 0.1

Block = TypeVar("Block", bound=Strict)


@dataclass(frozen=True)
class Sway:
    """The share by which a step in the default of `key` moves the `figure`."""

    key: str
    figure: str
    share: float


def default_sways(site: Site, resource: Resource, turbine: Turbine, own: Candidate) -> list[Sway]:
    """From the largest down. `turbine` has its defaults settled, and `own` holds its figures."""
    sways = [*_of_energy(site, resource, turbine, own), *_of_cost(site, resource, turbine, own)]
    return sorted(sways, key=lambda sway: -round(sway.share, 6))


def _lowered(block: Block) -> Iterator[tuple[str, Block]]:
    for key, value in block:
        if isinstance(value, float) and value and not block.given(key):
            yield key, block.model_copy(update={key: value * (1 - STEP)})


def _of_energy(site: Site, resource: Resource, turbine: Turbine, own: Candidate) -> Iterator[Sway]:
    entry, model = turbine.installation, turbine.model
    trials = [(key, site, Turbine(entry, other)) for key, other in _lowered(model)]
    trials += [
        (key, site, Turbine(other, model))
        for key, other in _lowered(entry)
        # A drivetrain that a maker's curve already holds is no assumption.
        if not (model.is_electrical and key.endswith("_efficiency"))
    ]
    trials += [(key, other, turbine) for key, other in _lowered(site) if key == "shear_exponent"]
    for key, at, tried in trials:
        try:
            case = prepare(at, resource, tried, [])
            power = case.inflow.mean(produce(case, []).net)
        except (Exception, SystemExit):  # a plugin need not take a value that nobody gave it
            continue
        yield Sway(key, "energy", abs(power / own["mean_power"] - 1))


def _of_cost(site: Site, resource: Resource, turbine: Turbine, own: Candidate) -> Iterator[Sway]:
    finance = site.finance or Finance()
    if not own["lcoe"] > 0 or finance.given("fixed_charge_rate"):
        return
    lowered = {
        "discount_rate": own["discount_rate"] * (1 - STEP),
        "lifetime": round(finance.lifetime * (1 - STEP)),
    }
    sizes = turbine_sizes(prepare(site, resource, turbine, []), support_mass(own.figures))
    outlay = outlay_of(turbine.installation.cost, sizes)
    for key in (key for key in lowered if not finance.given(key)):
        years = years_of(finance.model_copy(update={key: lowered[key]}))
        cost = cash_flow(years, outlay, own["annual_energy"]).lcoe
        yield Sway(key, "cost of energy", abs(float(cost) / own["lcoe"] - 1))
