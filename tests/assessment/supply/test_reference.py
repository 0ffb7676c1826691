"""The island of Ouessant on the tide of the Tacoma Narrows, as Microgrids.py 0.3.1 has it."""

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def island(shared, summary_of):
    """The supply with a battery of so many kWh. The load goes row by row, or by the calendar."""
    village = shared / "data/village/Ouessant_data_2016.csv"
    rows = pd.read_csv(village, skiprows=1)["Load"].tolist()
    tide = shared / "data/tidal/PUG1527_tacoma_narrows_year.csv"

    def supply(battery, min_load=0, by_calendar=False):
        inline = {"values": rows, "unit": "kW", "start": "2001-01-01", "step": "1 h"}
        demand = {
            "load": {"file": str(village), "unit": "kW"} if by_calendar else inline,
            "diesel": {
                **{"rated_power": "1800 kW", "idle_fuel": 0.08145, "fuel_rate": 0.246},
                **{"fuel_price": 1, "min_load": min_load, "life_hours": 15_000},
                "cost": {"capital": "400 per kW", "yearly": "0.02 per kW and hour"},
            },
            "battery": {
                **{"capacity": f"{battery} kWh", "round_trip_efficiency": 0.95 / 1.05},
                "cost": {"capital": "350 per kWh", "yearly": "10 per kWh"},
            },
        }
        turbine = {
            **{"model": "power_curve", "diameter": "28.28 m", "count": 2},
            "curve": {"file": str(shared / "data/turbines/rm1_power_curve.csv")},
            "cost": {"capital": "5000 per kW", "yearly": "150 per kW"},
        }
        return summary_of(
            kind="tidal",
            velocity={"file": str(tide), "column": "Speed", "unit": "m/s"},
            finance={"discount_rate": "5%", "lifetime": 25},
            demand=demand,
            turbines=[turbine],
        )["turbines"][0]["supply"]

    return supply


@pytest.mark.parametrize(("by_calendar", "within"), [(False, 0.002), (True, 0.015)])
@pytest.mark.parametrize(
    ("battery", "row"),
    [
        (0, (1_716_230, 5817, 0.4820, 2_421_480, 0.4954)),
        (2000, (1_250_375, 4190, 0.6183, 1_400_139, 0.4290)),
    ],
)
def test_a_year(island, battery, row, by_calendar, within):
    supply = island(battery, by_calendar=by_calendar)
    keys = ("fuel_l", "diesel_hours", "renewable_share", "spilled_kwh", "cost_per_kwh")
    assert [supply[key] for key in keys] == pytest.approx(row, rel=within)
    assert supply["diesel_only_fuel_l"] == pytest.approx(2_950_948, rel=within)
    assert supply["diesel_only_cost_per_kwh"] == pytest.approx(0.5484, rel=within)
    assert supply["co2_saved_t"] == pytest.approx((2_950_948 - row[0]) * 2.7e-3, rel=within)
    assert supply["unmet_kwh"] == 0


@pytest.mark.parametrize(("battery", "fuel"), [(0, 1_864_390), (2000, 1_203_976)])
def test_a_lowest_load(island, battery, fuel):
    assert island(battery, min_load="30%")["fuel_l"] == pytest.approx(fuel, rel=0.002)
