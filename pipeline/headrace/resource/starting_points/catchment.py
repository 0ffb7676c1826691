"""A gauge up or down the stream, scaled to the site by the ratio of their catchments."""

import math
from dataclasses import replace

from headrace.common.findings import Finding, level_if
from headrace.resource.basis import DataBasis
from headrace.resource.dataset import FlowUncertainty
from headrace.resource.inputs import Inputs
from headrace.site.schema import Site

# The USGS uses the method on one stream between these ratios.
_TRUSTED = (0.5, 1.5)
# Like MOPEX gauges differ in runoff by 12 to 15% at ratios that are trusted. The error must vanish
# at a ratio of one, so it follows a weak power of the ratio's logarithm.
_ERROR, _GROWTH = 0.18, 0.25


def scaled_to_site(site: Site, inputs: Inputs, data_basis: DataBasis) -> Inputs:
    """The inputs with the discharge in proportion to the site's catchment."""
    ratio = site.discharge and site.discharge.catchment_ratio
    if not ratio or ratio == 1:
        return inputs
    low, high = _TRUSTED
    is_trusted = low <= ratio <= high
    message = f"The discharge is the gauge's times {ratio:.3g}, the ratio of the two catchments."
    if not is_trusted:
        message += f" That is trusted only on one stream, for ratios from {low:g} to {high:g}."
    remedy = 'Measure at the site for some months, and give the gauge under "extend_with".'
    level, remedy = level_if(not is_trusted), "" if is_trusted else remedy
    data_basis.findings.append(Finding(level, "catchment_scaled", message, remedy))
    advice = "Gauge the discharge at the site for some months, and fit it to the long gauge."
    size = _ERROR * abs(math.log(ratio)) ** _GROWTH
    error = FlowUncertainty("Scaling by catchment", size, "discharge", advice, in_floods=size)
    data_basis.uncertainties.append(error)
    data_basis.rests_on.append(f"scaled by {ratio:.3g} from another place on the stream")
    if record := inputs.records.get("discharge"):
        scaled = replace(record, values=record.values * ratio)
        return replace(inputs, records=inputs.records | {"discharge": scaled})
    if undated := inputs.undated.get("discharge"):
        return replace(inputs, undated=inputs.undated | {"discharge": undated.scaled(ratio)})
    constant = inputs.constants["discharge"] * ratio
    return replace(inputs, constants=inputs.constants | {"discharge": constant})
