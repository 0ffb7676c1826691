"""Synthetic tides, summed by UTide and not by the code under test."""

import functools
import importlib.util
import json

import numpy as np
import pandas as pd
import pytest

import headrace


@pytest.fixture(scope="session")
def accuracy(root):
    """The script that prints the accuracy figures."""
    spec = importlib.util.spec_from_file_location("accuracy", root / "benchmarks/tide_accuracy.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def tide(accuracy):
    """A signed synthetic current every half hour."""

    @functools.cache
    def tide(days=35, name="semidiurnal"):
        times = pd.date_range("2021-03-01", periods=round(days * 48), freq="30min")
        return accuracy.generated(name, times)

    return lambda *args, **keys: tide(*args, **keys).copy()


@pytest.fixture(scope="session")
def inline():
    """Values every half hour as a site file writes them. NaN is a gap."""

    def inline(values, step="30 min"):
        listed = [None if np.isnan(value) else float(value) for value in values]
        return {"values": listed, "start": "2021-03-01", "step": step}

    return inline


@pytest.fixture(scope="session")
def tidal():
    """Assess a tidal site. Returns its results, and its findings by code."""

    def tidal(velocity, **keys):
        site = {
            "kind": "tidal",
            "location": {"latitude": 38},
            "velocity": velocity,
            "turbines": [{"model": "betz", "diameter": 2}],
        }
        results = headrace.assess({k: v for k, v in (site | keys).items() if v is not None})
        return results, {item["code"]: item for item in json.loads(results.attrs["findings"])}

    return tidal
