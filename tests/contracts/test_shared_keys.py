"""A plugin's field keeps its key when the core later takes the same name."""

import json

import pytest

import headrace
from headrace.contracts.registry import load_registry
from headrace.contracts.schema import site_schema
from headrace.site.blocks.installation import RESERVED_KEYS, Installation

LATER_KEYS = [key for key in Installation.model_fields if key not in RESERVED_KEYS]


def test_the_reserved_keys_are_those_of_the_first_release():
    assert len(RESERVED_KEYS) == 18
    assert set(RESERVED_KEYS) <= set(Installation.model_fields)


@pytest.mark.parametrize("key", ["gain", *LATER_KEYS])
def test_a_plugins_field_keeps_its_key(install, key):
    install(
        change=f"power = power * self.{key}",
        edit=lambda source: source.replace('"trial"', f'"trial"\n    {key}: float = 1.0'),
    )
    entry = {"model": "trial", "diameter": 1}
    turbines = [entry | {key: 2.5}, entry | {"name": "swept", "sweep": {key: [1.5, 3.5]}}]
    results = headrace.assess({"kind": "river", "velocity": 2, "depth": 9, "turbines": turbines})
    assert results["mean_power"].values == pytest.approx([162 * 2.5, 162 * 3.5])
    rows = [row for row in json.loads(results.attrs["settings"]) if row["key"] == key]
    assert [row["value"] for row in rows] == [2.5, 3.5]
    schema = site_schema({"trial": load_registry().models["trial"]})
    assert schema["$defs"]["model.trial"]["properties"][key]["default"] == 1
