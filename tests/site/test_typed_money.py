"""Money as people type it in a site file."""

import json

import pytest

import headrace

SITE = """kind: river
velocity: 2 m/s
depth: 9 m
finance:
  discount_rate: 8%
  {finance}
turbines:
  - model: hydrokinetic
    diameter: 4 m
    rated_power: 10 kW
    cost:
      {cost}
"""


@pytest.fixture
def assessed(tmp_path):
    def assess(*cost, finance=()):
        text = SITE.format(cost="\n      ".join(cost), finance="\n  ".join(finance))
        (tmp_path / "site.yaml").write_text(text, encoding="utf-8")
        return headrace.assess(tmp_path / "site.yaml")

    return assess


@pytest.mark.parametrize(
    ("typed", "currency"),
    [
        *((typed, "") for typed in ("40,000", "40 000", "40'000", "40000.00", "4e4", "40k")),
        *((typed, "") for typed in ("4,000 per kW", "4000 PER KW", "4,000,000/MW")),
        *(("$40000", "$"), ("US$ 40,000", "USD"), ("40000 EUR", "EUR"), ("40.000,00 €", "EUR")),
        *(("4000 EUR/kW", "EUR"), ("£4,000 per kW", "GBP"), ("40 000 kr", "kr")),
        *(("NOK 0.04 million", "NOK"), ("40 kEUR", "EUR"), ("40000 MXN", "MXN")),
    ],
)
def test_a_capital_cost(assessed, typed, currency):
    found = assessed(f"capital: {typed}")
    assert found["capital_cost"].item() == pytest.approx(40_000)
    assert found.attrs["currency"] == currency


@pytest.mark.parametrize(
    "typed",
    ["1500 per year", "1,500 a year", "150 EUR/kW/yr", "125 per month", "3,75%", "3.750% a year"],
)
def test_a_yearly_cost(assessed, typed):
    found = assessed("capital: 40000", f"yearly: {typed}")
    assert found["yearly_cost"].item() == pytest.approx(1500)


@pytest.mark.parametrize(
    ("typed", "price"),
    [
        *(("0.18 EUR/kWh", 0.18), ("0,18", 0.18), ("0,180", 0.18), ("€180/MWh", 0.18)),
        *(("1.250", 1.25), ("18 ct/kWh", 0.18), ("7.5p per kWh", 0.075)),
    ],
)
def test_a_price_and_a_lifetime(assessed, typed, price):
    found = assessed("capital: 40000", finance=[f"price: {typed}", "lifetime: 25 years"])
    assert found["revenue"].item() == pytest.approx(price * found["annual_energy"].item())
    assert found["lifetime"].item() == 25


@pytest.mark.parametrize(
    ("cost", "finance", "words"),
    [
        ("capital: 40.000", [], r"site.yaml:12: .*two readings; write 40000 or 40"),
        ("capital: {rotor: 1.500 per kW}", [], "two readings; write 1500"),
        ("capital: 1", ["price: 1,250"], "two readings"),
        ("capital: 1", ["price: 18 c"], "is not a price"),
        ("capital: 1500 per year", [], 'put it under "yearly"'),
        ("capital: 300 per ton", [], "is not a cost"),
        ("capital: -5", [], "is not a cost"),
        ("yearly: 0.02 per kWh", [], "cannot be counted per kWh"),
        ("capital: $40000", ["price: 0.18 EUR/kWh"], r"is in \$, but the site is in EUR"),
        ("capital: 40000 USD", ["currency: EUR"], "is in USD, but the site is in EUR"),
        ("capital: {a: 1 CAD, b: $1, c: 1 USD}", [], "is in USD, but the site is in CAD"),
        ("capital: 1", ["lifetime: 20 months"], "whole number"),
    ],
)
def test_what_is_unclear_is_asked(assessed, cost, finance, words):
    with pytest.raises(headrace.SiteError, match=words):
        assessed(cost, finance=finance)


def test_a_sign_agrees_with_its_currency(assessed):
    assert assessed("capital: $1", finance=["currency: CAD"]).attrs["currency"] == "CAD"
    assert assessed("capital: 1 EUR", finance=["currency: €"]).attrs["currency"] == "€"


@pytest.mark.parametrize(("typed", "is_odd"), [("0.03", True), ("3", True), ("300", False)])
def test_a_share_without_its_sign_gets_a_warning(assessed, typed, is_odd):
    rows = json.loads(assessed("capital: 40000", f"yearly: {typed}").attrs["findings"])
    warnings = [row["message"] for row in rows if row["level"] == "warning"]
    assert any('write "3%"' in message for message in warnings) == is_odd
