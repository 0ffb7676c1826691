"""A site whose one turbine gives 10 kW for each m/s, so that its power can be written out."""

from types import SimpleNamespace

import pytest

import headrace
from headrace.output.summary import summarise

LINEAR = {
    "model": "power_curve",
    "diameter": "10 m",
    "curve": {"points": [[0, 0], [4, 40]], "units": ["m/s", "kW"]},
}
# One litre for each kWh, so that the fuel is the diesel's energy.
DIESEL = {"rated_power": "100 kW", "idle_fuel": 0, "fuel_rate": 1, "fuel_price": 1}


@pytest.fixture(scope="session")
def supplied():
    """Assess it: `turbine` and `diesel` change those blocks' keys, and `diesel=None` removes it."""

    def assess(velocity, load, *, turbine=(), diesel=(), demand=(), kind="river", **keys):
        block = {"load": load, "diesel": None if diesel is None else DIESEL | dict(diesel)}
        site = {"kind": kind, "velocity": velocity, "demand": block | dict(demand)}
        results = headrace.assess(site | {"turbines": [LINEAR | dict(turbine)]} | keys)
        summary = summarise(results)
        first = summary["turbines"][0]
        assert first["status"] == "ok", first["reason"]
        return SimpleNamespace(
            results=results,
            own=results.isel(turbine=0),
            summary=summary,
            supply=first["supply"],
            sweep=first["sweep"],
            findings={finding["code"]: finding for finding in summary["findings"]},
        )

    return assess


@pytest.fixture(scope="session")
def series():
    """Values at even steps, as a site file writes them."""

    def written(values, step, unit="m/s", start="2021-01-01"):
        listed = [None if value != value else float(value) for value in values]
        return {"values": listed, "unit": unit, "start": start, "step": step}

    return written
