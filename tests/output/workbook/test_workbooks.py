import io
import math
import shutil
import subprocess

import openpyxl
import pytest
import xarray as xr

import headrace
from headrace.output.portfolio.summary_csv import COLUMNS
from headrace.output.workbook import results_workbook, summary_workbook

AWKWARD = ["=1+1", "+1", "@SUM(A1)", "{=A1}", "https://example.org", "<r>&</r>", "007", "Åmot 水"]
ROTOR = {"model": "hydrokinetic", "diameter": 4, "rated_power": "20 kW", "count": 2}
COST = {
    "capital": {"machine": 90_000, "ballast": "300 per tonne"},
    "yearly": {"upkeep": "2%", "lease": 500},
    "overhaul": {"cost": 20_000, "every": 5},
    "removal": 15_000,
}
TERMS = {"discount_rate": "7%", "price": 0.3, "degradation": "0.5%", "build_years": 2}
LOAN = {"share": "70%", "rate": "6%", "years": 12}
LOAD = {
    "load": {"mean": "30 kW", "hourly": [1] * 12 + [3] * 12},
    "battery": {"capacity": "60 kWh", "life_years": 8, "cost": {"capital": 20_000, "yearly": 300}},
}
DIESEL = {
    "rated_power": "50 kW",
    "fuel_price": 1.6,
    "cost": {"capital": 3e4, "yearly": "1 per hour"},
}
RESULTS = {
    "Cost of energy": "lcoe",
    "Net present value": "npv",
    "Internal rate of return": "irr",
    "Simple payback": "payback",
    "Break-even capital": "break_even_capital",
    "Return on equity": "equity_irr",
    "Lowest debt cover": "min_debt_cover",
}


def assessed(finance, *costs, **site):
    turbines = [{**ROTOR, "name": f"t{at}", "cost": cost} for at, cost in enumerate(costs)]
    site = {"kind": "river", "velocity": 1.9, "depth": 9, "finance": finance, **site}
    return headrace.assess(site | {"turbines": turbines})


def opened(data, **options):
    return openpyxl.load_workbook(io.BytesIO(data), **options)


def labelled(sheet):
    return {row[0].value: row[1:] for row in sheet.iter_rows()}


@pytest.fixture(scope="module")
def cases(root):
    """Each case's results, and a workbook that should give them."""
    stored = xr.load_dataset(root / "tests/stored/format-1/outputs/mill/results.nc")
    never = {"capital": 3e6, "yearly": "3%"}
    found = {
        "loan": assessed(TERMS | {"debt": LOAN}, COST, {"capital": 400_000}, never, None),
        "charge": assessed({"fixed_charge_rate": "11%", "discount_rate": "5%"}, COST),
        "free": assessed({**TERMS, "discount_rate": 0, "debt": LOAN | {"rate": 0}}, COST),
        "stored": stored,
        "diesel": assessed(TERMS | {"debt": LOAN}, COST, None, demand=LOAD | {"diesel": DIESEL}),
        "served": assessed(TERMS | {"debt": LOAN}, COST, demand=LOAD),
    }
    books = {name: (results, results_workbook(results)) for name, results in found.items()}
    # A lender's edits, which should give what Headrace gives for the same inputs.
    book = opened(books["loan"][1])
    cells = labelled(book["Cash flow"])
    assert book["Cash flow"]["A1"].value == "Cash flow: t0"
    edits = {"Price": 0.4, "Discount rate": 0.09, "Degradation": 0.01, "machine": 240_000}
    for label, value in (edits | {"Years of repayment": 8, "Interest": 0.05}).items():
        cells[label][0].value = value
    for name in book.sheetnames:
        if name.startswith("Cash flow "):
            del book[name]
    book.save(edited := io.BytesIO())
    terms = {"price": 0.4, "discount_rate": "9%", "degradation": "1%"}
    terms["debt"] = LOAN | {"years": 8, "rate": "5%"}
    dearer = COST | {"capital": COST["capital"] | {"machine": 120_000}}
    return books | {"edited": (assessed(TERMS | terms, dearer), edited.getvalue())}


@pytest.fixture(scope="module")
def recalculated(cases, tmp_path_factory):
    if (office := shutil.which("soffice")) is None:
        pytest.skip("there is no LibreOffice on PATH")
    folder = tmp_path_factory.mktemp("books")
    for name, (_, data) in cases.items():
        # openpyxl saves formulae without their values, so LibreOffice has to work out each one.
        opened(data).save(folder / f"{name}.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *folder.glob("*.xlsx")], check=True, capture_output=True, timeout=300)
    return {
        name: openpyxl.load_workbook(folder / "out" / f"{name}.xlsx", data_only=True)
        for name in cases
    }


@pytest.mark.parametrize("case", ["loan", "charge", "free", "stored", "diesel", "served", "edited"])
def test_recalculated_formulae_agree_with_the_results(cases, recalculated, case):
    results, compared = cases[case][0], 0
    for sheet in (s for s in recalculated[case] if s.title.startswith("Cash flow")):
        turbine = results.sel(turbine=sheet["A1"].value.removeprefix("Cash flow: "))
        cells = labelled(sheet)
        for label, name in RESULTS.items():
            for at, suffix in enumerate(("", "_p90")):
                ours = turbine[name + suffix].item() if name in turbine else math.nan
                theirs = cells[label][at].value if label in cells else None
                if math.isnan(ours):
                    assert theirs in (None, "none", "not in its life"), label
                else:
                    assert theirs == pytest.approx(ours, rel=1e-6), label
                    compared += 1
    assert compared >= 2


@pytest.mark.parametrize("case", ["loan", "charge", "free", "stored"])
def test_a_viewer_that_does_not_calculate_sees_the_same_cells(cases, recalculated, case):
    for sheet in opened(cases[case][1], data_only=True):
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            theirs = recalculated[case][sheet.title][cell.coordinate].value or 0
            close = theirs if isinstance(theirs, str) else pytest.approx(theirs, 1e-6, 1e-6)
            assert (cell.value or 0) == close, (sheet.title, cell.coordinate)


def test_a_record_gives_its_months_and_years(root):
    results = headrace.assess(root / "sites/river.yaml")
    book, best = opened(results_workbook(results), data_only=True), results["recommended"].item()
    turbine = results.sel(turbine=best)
    assert book.sheetnames[:5] == [
        *("Summary", "Monthly energy", "Yearly energy", "Assumptions", "Cash flow")
    ]
    months, years = labelled(book["Monthly energy"]), labelled(book["Yearly energy"])
    assert months["Month"][1].value == best
    assert months["June"][1].value == pytest.approx(turbine["monthly_energy"].values[5])
    assert months["Year"][1].value == pytest.approx(turbine["annual_energy"].item())
    driest = years[turbine["driest_year"].item()][1].value
    assert driest == pytest.approx(turbine["driest_year_energy"].item())
    npv = labelled(book["Summary"])["Net present value"][1].value
    assert npv == pytest.approx(turbine["npv"].item())
    assert labelled(book["Assumptions"])["losses.downtime"][1].value == "4%"


def test_a_design_that_cannot_be_built_says_so():
    book = opened(results_workbook(assessed(TERMS, COST, depth=3)))
    assert labelled(book["Summary"])["Can be built"][1].value == "no"
    assert "cannot be built" in book["Cash flow"]["A3"].value


def test_a_site_with_nothing_assessed_still_says_why():
    results = headrace.assess({"kind": "river", "head": 2, "turbines": [{"model": "betz"}]})
    found = [row[2].value for row in opened(results_workbook(results))["Findings"].iter_rows()]
    assert "No turbine could be assessed." in found


def test_users_text_stays_text_in_a_sites_workbook():
    cost = {"capital": dict.fromkeys(AWKWARD, 1000)}
    turbines = [{**ROTOR, "name": name, "cost": cost} for name in AWKWARD]
    finance = {"discount_rate": 0.1, "currency": "=A1", "lifetime": 2}
    site = {"name": "=1+1", "kind": "river", "velocity": 2, "finance": finance}
    book = opened(results_workbook(headrace.assess(site | {"turbines": turbines})))
    assert not any(cell.data_type == "f" for row in book["Summary"].iter_rows() for cell in row)
    for sheet in (book["Summary"], book["Cash flow"]):
        cells = [cell for row in sheet.iter_rows() for cell in row]
        assert {*AWKWARD, "=A1"} <= {cell.value for cell in cells if cell.data_type == "s"}
        assert not any(cell.hyperlink for cell in cells)


def test_a_portfolios_numbers_are_numbers_and_its_text_is_text():
    rows = [{"site": name, "npv": -1.5, "count": 2} for name in [*AWKWARD, "a\x00b\udc80"]]
    rows[0] |= {"irr": math.nan, "assessed": "2025-03-01T10:00:00Z"}
    heading, *found = opened(summary_workbook(rows)).active.iter_rows()
    assert tuple(cell.value for cell in heading) == COLUMNS
    assert [row[0].value for row in found] == [*AWKWARD, "a\ufffdb\ufffd"]
    assert {row[0].data_type for row in found} == {"s"}
    first = {key: cell.value for key, cell in zip(COLUMNS, found[0], strict=True)}
    assert (first["npv"], first["count"], first["irr"]) == (-1.5, 2, None)
    assert summary_workbook(rows) == summary_workbook(rows)
