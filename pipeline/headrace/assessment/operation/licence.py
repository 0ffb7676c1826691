"""What a plant under a head may take from the river."""

from dataclasses import replace
from numbers import Integral

import numpy as np

from headrace.common.numeric import Floats, exceeded
from headrace.contracts.flow import VARIABLES, Flow
from headrace.contracts.model import Rotor
from headrace.contracts.performance import ModelError
from headrace.contracts.turbine import Turbine
from headrace.resource.dataset import Resource
from headrace.site.blocks.licence import exceedance_of
from headrace.site.schema import Site


def percentile_flow(resource: Resource, share: float) -> float:
    """The river's discharge that is exceeded for `share` of the time."""
    flow = resource.flow.variables
    discharge, weight = flow["discharge"].values, flow["weight"].values
    if "ice" in flow:
        # Ice with no reading is held as zero, and would pass for a dry river.
        read = weight * ~((flow["ice"].values > 0) & (discharge == 0))
        weight = read if read.any() else weight
    return float(exceeded(discharge, weight, share))


def hands_off_flow(site: Site, resource: Resource) -> float:
    """The discharge that stays in the river before any is taken."""
    stated = site.environmental_flow
    return percentile_flow(resource, exceedance_of(stated)) if isinstance(stated, str) else stated


def usable_discharge(site: Site, resource: Resource, factor: float = 1.0) -> Floats:
    """What all units together may take, if the river has `factor` times its discharge.

    A licence states its hands-off flow once, so that does not follow a wetter or a drier river.
    """
    river: Floats = resource.flow.variables["discharge"].values * factor
    return site.abstraction_share * np.maximum(river - hands_off_flow(site, resource), 0)


def for_comparison(site: Site, resource: Resource, turbine: Turbine) -> Turbine:
    """Where the site lists no turbines, the entry with as many units as suit its water.

    Raises MissingInputError for a model that does not suit it.
    """
    if site.turbines is not None or isinstance(turbine.model, Rotor):
        return turbine
    known = resource.flow.variables
    arrays = {name: known[name].values for name in VARIABLES if name in known}
    if "discharge" in arrays:
        arrays["discharge"] = usable_discharge(site, resource)
    flow = Flow(density=site.density, weight=known["weight"].values, **arrays)
    count = turbine.model.units_to_compare(flow)
    if not (isinstance(count, Integral) and count >= 1):
        raise ModelError(f"units_to_compare returned {count!r}; give a whole number from 1 up")
    return replace(turbine, installation=turbine.installation.with_defaults(count=int(count)))
