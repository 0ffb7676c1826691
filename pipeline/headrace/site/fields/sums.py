"""Sums of money as people type them, such as "$40,000", "4000 EUR/kW" or "1500 per year"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainValidator

from headrace.common.errors import quoted
from headrace.common.units import NUMBER, read_number

_SIGNS = {
    **dict.fromkeys(("€", "eur", "euro", "euros"), "EUR"),
    **dict.fromkeys(("£", "gbp"), "GBP"),
    **dict.fromkeys(("us$", "usd"), "USD"),
    **dict.fromkeys(("$", "dollar", "dollars"), "$"),
    **{"c$": "CAD", "a$": "AUD", "nz$": "NZD", "r$": "BRL", "₹": "INR", "zł": "PLN"},
    **{"¥": "¥", "kr": "kr"},
}
# The signs that several currencies share.
_SHARED_SIGNS = {
    "$": ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "FJD", "MXN", "CLP", "COP", "ARS"),
    "¥": ("JPY", "CNY"),
    "kr": ("NOK", "SEK", "DKK", "ISK"),
}
_MULTIPLES = {"k": 1e3, "thousand": 1e3, "M": 1e6, "million": 1e6}
# Each word after "per", with its basis and the factor to an amount for one of that.
_BASES: dict[str, tuple[str, float]] = {
    **dict.fromkeys(("unit", "turbine"), ("unit", 1)),
    **dict.fromkeys(("m2", "m²", "m^2"), ("m2", 1)),
    **dict.fromkeys(("tonne", "t"), ("tonne", 1)),
    **dict.fromkeys(("hour", "h", "running hour"), ("hour", 1)),
    **dict.fromkeys(("year", "yr", "y", "a", "annum"), ("year", 1)),
    **{"kw": ("kW", 1), "mw": ("kW", 1e-3), "kwh": ("kWh", 1), "mwh": ("kWh", 1e-3)},
    **{"kg": ("tonne", 1e3), "month": ("year", 12), "project": ("project", 1)},
}
_SIGN = "|".join(map(re.escape, sorted(_SIGNS, key=len, reverse=True)))
_CURRENCY = rf"(?i:{_SIGN})|(?!PER|[KM]WH|TON|DAY)[A-Z]{{3}}"
_SUM = re.compile(
    rf"(?P<before>{_CURRENCY})? ?(?P<number>{NUMBER.pattern})"
    rf" ?(?P<multiple>{'|'.join(_MULTIPLES)})??"
    r" ?(?:(?P<share>%)(?i: of (?:the )?capital)?"
    rf"|(?P<after>{_CURRENCY}))?(?P<bases>(?: ?/|(?i: ?per | an? )).+)?"
)
_BETWEEN = re.compile(r"/|\bper |\ban? |\band ")
_CENTS = re.compile(r"(?<=\d) ?(?:c|ct|[Cc]ents?|¢|p|pence|öre|øre)(?= ?/| per )")
_LARGEST = 1e100


@dataclass(frozen=True)
class CostItem:
    """An amount for each of a basis, such as a unit or a kW, or else a share of the capital."""

    name: str
    amount: float
    per: str

    def __str__(self) -> str:
        figure = f"{self.amount * 100:g}% of the capital"
        if self.per != "capital":
            figure = f"{self.amount:,.12g} per {self.per}"
        return f"{self.name}: {figure}" if self.name else figure


def currency_named(name: str) -> str:
    """A currency's code, where its name or sign is known."""
    name = name.strip()
    return _SIGNS.get(name.lower(), name.upper() if len(name) == 3 else name)


def is_same_currency(first: str, second: str) -> bool:
    """Whether two codes or signs may be one currency."""
    pairs = (first, second), (second, first)
    return first == second or any(code in _SHARED_SIGNS.get(sign, ()) for sign, code in pairs)


def currencies_in(value: object) -> list[str]:
    """The currencies that a sum names."""
    match = _matched(value) if isinstance(value, str) else None
    names = match.group("before", "after") if match else ()
    return [currency_named(name) for name in names if name]


def _matched(text: str) -> re.Match[str] | None:
    return _SUM.fullmatch(" ".join(text.split()))


def _read(value: object, *, is_rate: bool = False) -> tuple[float, list[str]] | None:
    """The amount and the words for what it is counted by, or None if it is no sum.

    A rate, such as the price of a kWh, may have a third decimal. Other sums have none.
    """
    text = getattr(value, "written", value)
    if isinstance(text, int | float) and not isinstance(text, bool):
        return (float(text), []) if 0 <= text < _LARGEST else None
    if not isinstance(text, str) or not (match := _matched(text)):
        return None
    words = [word.strip() for word in _BETWEEN.split((match["bases"] or "").lower())][1:]
    is_fine = match["share"] or match["multiple"] or (is_rate and "mwh" not in words)
    amount = read_number(match["number"], is_sum=not is_fine) * _MULTIPLES.get(match["multiple"], 1)
    if match["share"]:
        amount, words = amount / 100, ["%", *words]
    return (amount, words) if 0 <= amount < _LARGEST else None


def _item(name: str, value: object, is_yearly: bool) -> CostItem:
    if re.fullmatch(r"(per[\s_-]?)(unit|turbine|kwh?|mw|m2|tonne|project)|kw", name, re.I):
        raise ValueError(f'{quoted(name)} is a basis, not an item; write it as "4000 per kW"')
    amount, words = _read(value) or (0.0, [""])
    known = _BASES | {"%": ("capital", 1)}
    bases = [known[word][0] for word in words if word in known]
    if len(set(bases)) < len(words):
        raise ValueError(
            f"{quoted(value)} is not a cost; give a number from 0 up, such as 60000 for each unit, "
            '"4000 per kW", "900 per m2", "300 per tonne" or "20000 per project"'
        )
    if not is_yearly and {"year", "hour"} & {*bases}:
        raise ValueError(f'{quoted(value)} is paid again and again; put it under "yearly"')
    for word in words:
        amount *= known[word][1]
    counted = [basis for basis in bases if basis not in ("year", "unit")]
    return CostItem(name, amount, " and ".join(sorted(counted, reverse=True)) or "unit")


def _costs(*, is_yearly: bool) -> PlainValidator:
    def items(value: object) -> tuple[CostItem, ...]:
        named = value if isinstance(value, Mapping) else {"": value}
        return tuple(_item(str(name), amount, is_yearly) for name, amount in named.items())

    return PlainValidator(items, json_schema_input_type=float | str | dict[str, float | str])


def price_per(sizes: Mapping[str, float]) -> BeforeValidator:
    """Reads a price for each of the first unit. `sizes` has every unit's size in that one."""
    (first, *_, last), lowered = sizes, {name.lower(): size for name, size in sizes.items()}

    def price(value: object) -> float:
        in_cents = _CENTS.subn("", value) if isinstance(value, str) else (value, 0)
        amount, words = _read(in_cents[0], is_rate=True) or (0.0, [""])
        amount /= 100 if in_cents[1] else 1
        if (unit := "/".join(words or [first.lower()])) not in lowered:
            raise ValueError(
                f"{quoted(value)} is not a price; give a number for each {first}, or such as "
                f'"{0.18 * sizes[last]:.3g} per {last}"'
            )
        return amount / lowered[unit]

    return BeforeValidator(price, json_schema_input_type=float | str)


def _without(pattern: str) -> BeforeValidator:
    ending = re.compile(rf"(?<=[\d%])\s*(?:{pattern})\s*$", re.I)
    return BeforeValidator(lambda value: ending.sub("", value) if isinstance(value, str) else value)


Costs = Annotated[Any, _costs(is_yearly=False)]
YearlyCosts = Annotated[Any, _costs(is_yearly=True)]
Price = Annotated[float, price_per({"kWh": 1, "MWh": 1000})]
# These let "20 years" stand for 20, and "6% a year" for 6%.
IN_YEARS = _without(r"years?|yrs?|y|a")
EACH_YEAR = _without(r"(?:per |a |/\s*)(?:year|yr|annum|a)|p\.?a\.?")
