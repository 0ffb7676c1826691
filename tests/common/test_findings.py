"""Findings as data: their figures, their remedy and their effect."""

import pickle
from dataclasses import replace

from headrace import Finding, MissingInputError
from headrace.common.findings import finding_row
from headrace.common.text import Amount, listed, worded


def test_a_plain_finding_keeps_its_message_and_takes_its_effect_from_its_level():
    row = finding_row(Finding("warning", "odd", "It is {3 m} off."), ["a", "b"])
    assert row["message"] == "a, b: It is {3 m} off."
    assert (row["parts"], row["remedy"], row["effect"]) == (["It is {3 m} off."], "", "doubt")
    assert Finding("info", "odd", "It is off.").effect == "none"


def test_figures_and_remedy_stand_apart_and_the_message_says_all():
    values = {"depth": 12345.6, "share": 0.25}
    finding = Finding("warning", "deep", "{depth:m}, or {share:.0%}.", "Move.", values=values)
    row = finding_row(replace(finding, effect="rules_out"))
    assert row["message"] == "12,300 m, or 25%. Move."
    assert row["parts"] == [{"value": 12345.6, "unit": "m"}, ", or 25%."]
    assert (row["remedy"], row["effect"]) == ("Move.", "rules_out")


def test_a_sentence_keeps_its_figures_however_it_is_carried():
    inner = worded("{load:kN}", load=2)
    carried = [
        "x" + inner + "y",
        worded("x{inner}y", inner=str(MissingInputError(inner))),
        pickle.loads(pickle.dumps(worded("x{load:kN}y", load=2))),
    ]
    assert {item.parts for item in carried} == {("x", Amount(2, "kN"), "y")}
    assert listed(["x", inner]).parts == ("x and ", Amount(2, "kN"))
