"""The results as `summary.json` holds them: units in the keys, and null for what does not apply."""

import json
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from headrace.common.findings import Finding, finding_row

if TYPE_CHECKING:
    import xarray as xr

FORMAT = 1
_KILO = 1e-3

# Each key, with the variable that it comes from and the factor to its unit.
_RESOURCE = {
    "coverage": ("coverage", 1),
    "mean_speed_m_s": ("mean_speed", 1),
    "max_speed_m_s": ("max_speed", 1),
    "max_measured_speed_m_s": ("max_measured_speed", 1),
    "mean_power_density_w_m2": ("mean_power_density", 1),
    "mean_discharge_m3_s": ("mean_discharge", 1),
    "max_discharge_m3_s": ("max_discharge", 1),
    "q95_m3_s": ("q95", 1),
    "environmental_flow_m3_s": ("hands_off_flow", 1),
    "mean_head_m": ("mean_head", 1),
    "design_speed_m_s": ("design_speed", 1),
    "design_speed_low_m_s": ("design_speed_low", 1),
    "design_speed_high_m_s": ("design_speed_high", 1),
    "design_discharge_m3_s": ("design_discharge", 1),
    "flood_direction_deg": ("flood_direction", 1),
    "ebb_direction_deg": ("ebb_direction", 1),
}
_EXTENSION = {
    key: (f"extension_{key}", 1)
    for key in ("overlap_days", "correlation", "years", "lag_days", "beyond_share")
}
_TURBINE = {
    "mean_power_kw": ("mean_power", _KILO),
    "rated_power_kw": ("rated_power", _KILO),
    "installed_power_kw": ("installed_power", _KILO),
    "mean_flow_taken_m3_s": ("mean_taken_discharge", 1),
    "annual_energy_kwh": ("annual_energy", 1),
    "gross_energy_kwh": ("gross_energy", 1),
    "capacity_factor": ("capacity_factor", 1),
    "homes": ("homes", 1),
    "max_thrust_kn": ("max_thrust", _KILO),
    "anchor_load_kn": ("anchor_load", _KILO),
    "firm_power_kw": ("firm_power", _KILO),
    "driest_year": ("driest_year", 1),
    "driest_year_energy_kwh": ("driest_year_energy", 1),
    "longest_spell_days": ("longest_spell", 1 / 86_400),
}
_GROUPS: dict[str, dict[str, tuple[str, float]]] = {
    "uncertainty": {
        "p50_kwh": ("p50", 1),
        "p90_kwh": ("p90", 1),
        "low_kwh": ("energy_low", 1),
        "high_kwh": ("energy_high", 1),
        "lifetime_p90_kwh": ("lifetime_p90", 1),
    },
    "support": {
        "design_load_kn": ("design_load", _KILO),
        "running_load_kn": ("running_load", _KILO),
        "parked_load_kn": ("parked_load", _KILO),
        "debris_load_kn": ("debris_load", _KILO),
        "log_impact_kn": ("log_impact", _KILO),
        "support_mass_kg": ("support_mass", 1),
        "overturning_moment_knm": ("overturning_moment", _KILO),
        "line_tension_kn": ("line_tension", _KILO),
        "uplift_kn": ("uplift", _KILO),
        "anchor_mass_kg": ("anchor_mass", 1),
        "line_length_m": ("line_length", 1),
        "line_angle_deg": ("line_angle", 180 / math.pi),
        "base_width_m": ("base_width", 1),
    },
    "economics": {
        "lcoe_per_kwh": ("lcoe", 1),
        "npv": ("npv", 1),
        "irr": ("irr", 1),
        "payback_years": ("payback", 1),
        "break_even_capital": ("break_even_capital", 1),
        "lcoe_p90_per_kwh": ("lcoe_p90", 1),
        "npv_p90": ("npv_p90", 1),
        "irr_p90": ("irr_p90", 1),
        "payback_p90_years": ("payback_p90", 1),
        "break_even_capital_p90": ("break_even_capital_p90", 1),
        "capital": ("capital_cost", 1),
        "equity_irr": ("equity_irr", 1),
        "min_debt_cover_p90": ("min_debt_cover_p90", 1),
    },
    "supply": {
        "fuel_l": ("fuel", 1),
        "fuel_saved_l": ("fuel_saved", 1),
        "co2_saved_t": ("co2_saved", _KILO),
        "renewable_share": ("renewable_share", 1),
        "diesel_hours": ("diesel_hours", 1),
        "spilled_kwh": ("spilled_energy", 1),
        "unmet_kwh": ("unmet_energy", 1),
        "cost_per_kwh": ("supply_cost", 1),
        "diesel_only_cost_per_kwh": ("diesel_only_cost", 1),
        "diesel_only_fuel_l": ("diesel_only_fuel", 1),
        "break_even_fuel_price": ("break_even_fuel_price", 1),
        "battery_kwh": ("battery_capacity", 1 / 3.6e6),
        "fuel_saved_p90_l": ("fuel_saved_p90", 1),
        "cost_p90_per_kwh": ("supply_cost_p90", 1),
        "break_even_fuel_price_p90": ("break_even_fuel_price_p90", 1),
        "worst_year": ("worst_supply_year", 1),
        "worst_year_fuel_l": ("worst_supply_fuel", 1),
        "worst_year_renewable_share": ("worst_supply_renewable_share", 1),
    },
}
# A group is null as a whole where this variable is missing: its stage does not apply.
_GROUP_MARKERS = {
    "uncertainty": "p50",
    "support": "design_load",
    "economics": "discount_rate",
    "supply": "renewable_share",
}


def summarise(results: "xr.Dataset") -> dict[str, Any]:
    """The summary of a site that was assessed."""
    values = {str(name): item.values for name, item in results.variables.items() if item.ndim < 3}
    attributes = results.attrs
    resource = {
        "basis": str(values["basis"]),
        "samples": int(values["samples"]),
        "start": attributes.get("start"),
        "end": attributes.get("end"),
        "rests_on": str(values["rests_on"]) if "rests_on" in values else None,
        "extension": _numbers(values, _EXTENSION, 0) if "extension_of" in values else None,
    }
    return {
        "format": FORMAT,
        "site": attributes["site"],
        "kind": attributes["kind"],
        "status": "ok",
        "verdict": str(values.get("verdict", "")) or None,
        "verdict_why": str(values.get("verdict_why", "")) or None,
        "recommended": str(values["recommended"]) or None,
        "currency": attributes["currency"] or None,
        "resource": resource | _numbers(values, _RESOURCE, ()),
        "turbines": [_turbine(values, index) for index in range(results.sizes["turbine"])],
        "findings": json.loads(attributes["findings"]),
        "next_steps": [str(step) for step in values.get("next_steps", ())],
    }


def failure_summary(site: str, messages: list[str], kind: str | None = None) -> dict[str, Any]:
    """The summary of a site that could not be assessed, with an error for each message."""
    errors = [finding_row(Finding("error", "site_failed", message)) for message in messages]
    return {
        "format": FORMAT,
        "site": site,
        "kind": kind,
        "status": "failed",
        "verdict": None,
        "verdict_why": None,
        "recommended": None,
        "currency": None,
        "resource": None,
        "turbines": [],
        "findings": errors,
        "next_steps": [],
    }


def _turbine(values: Mapping[str, Any], index: int) -> dict[str, Any]:
    def words(name: str) -> str | None:
        return (str(values[name][index]) or None) if name in values else None

    def group(name: str) -> dict[str, float | None] | None:
        marker = _GROUP_MARKERS[name]
        applies = marker in values and math.isfinite(values[marker][index])
        return _numbers(values, _GROUPS[name], index) if applies else None

    return {
        "name": words("turbine"),
        "model": words("model"),
        "status": words("status"),
        "reason": words("reason"),
        "count": int(values["count"][index]),
        "buildable": {1: True, 0: False}.get(values["buildable"][index])
        if "buildable" in values
        else None,
        **_numbers(values, _TURBINE, index),
        "details": json.loads(words("details") or "null"),
        **{name: group(name) for name in _GROUPS},
        "array": json.loads(words("array_summary") or "null"),
        "sweep": json.loads(words("sweep_summary") or "null"),
    }


def _numbers(
    values: Mapping[str, Any], keys: Mapping[str, tuple[str, float]], index: int | tuple[()]
) -> dict[str, float | None]:
    numbers = {
        key: float(values[name][index]) * factor if name in values else math.nan
        for key, (name, factor) in keys.items()
    }
    return {key: number if math.isfinite(number) else None for key, number in numbers.items()}
