import re

import headrace
from headrace.contracts.registry import load_registry
from headrace.output.report.page import render_report

# It is held at its rating, and gives 87.66 MWh a year.
ROTOR = {"model": "hydrokinetic", "diameter": 4, "rated_power": "10 kW"}


def money_section(cost, kind="river", turbine=ROTOR, **finance):
    site = {"kind": kind, "velocity": 2, "depth": 40, "finance": {"discount_rate": 0, **finance}}
    results = headrace.assess(site | {"turbines": [turbine | {"cost": cost}]})
    page = render_report(results, load_registry())
    return " ".join(page.partition('id="money"')[2].partition("</section>")[0].split())


def test_the_cash_flow_gathers_years_that_are_alike():
    cost = {"capital": 50_000, "yearly": 766, "overhaul": {"cost": 3000, "every": 5}}
    debt = {"share": "50%", "rate": 0, "years": 5}
    section = money_section(cost, price=0.1, lifetime=10, debt=debt)
    body = section.partition('class="cash"')[2].partition("<tbody>")[2].partition("</tbody>")[0]
    rows = [re.findall(r">([^<]+)</t[hd]>", row)[:-1] for row in body.split("</tr>")[:-1]]
    assert rows == [
        ["0", "–", "–", "−50,000", "–", "–", "−50,000", "25,000", "−25,000"],
        ["1–4, each", "87.7", "8,766", "–", "−766", "–", "8,000", "−5,000", "3,000"],
        ["5", "87.7", "8,766", "–", "−766", "−3,000", "5,000", "−5,000", "–"],
        ["6–10, each", "87.7", "8,766", "–", "−766", "–", "8,000", "–", "8,000"],
    ]
    assert "and 1.00 at P50" in section
    assert "Running total" in section


def test_an_estimate_is_marked_with_its_source_and_year():
    turbine = ROTOR | {"diameter": 20, "rated_power": "1 MW"}
    section = money_section({"estimate": "sam"}, "tidal", turbine)
    assert re.search("an estimate, not a quotation.*System Advisor Model.*dollars of 2023", section)
    assert "Power take-off" in section
