import json

import pandas as pd
import pytest

import headrace


@pytest.fixture
def record(tmp_path):
    """Write times and values to a file, and return the series' keys."""
    written = []

    def record(times, values, unit="m/s"):
        path = tmp_path / f"record{len(written)}.csv"
        written.append(path)
        pd.DataFrame({"time": times, "value": values}).to_csv(path, index=False)
        return {"file": str(path), "unit": unit}

    return record


@pytest.fixture(scope="session")
def assessed():
    """The results of a river with these keys, and by default a rotor whose power is the cube."""

    def assessed(**keys):
        turbines = [{"model": "betz", "diameter": 1}]
        return headrace.assess({"kind": "river", "turbines": turbines, **keys})

    return assessed


@pytest.fixture(scope="session")
def finding():
    """The finding of these results that has this code, or None."""

    def finding(results, code):
        rows = json.loads(results.attrs["findings"])
        return next((row for row in rows if row["code"] == code), None)

    return finding


@pytest.fixture(scope="session")
def source_size():
    """The size of the first turbine's source of uncertainty that has this label, or None."""

    def source_size(results, label):
        first = results.isel(turbine=0)
        labels, sizes = first["uncertainty_source"].values, first["uncertainty_size"].values
        return dict(zip(labels, sizes, strict=True)).get(label)

    return source_size
