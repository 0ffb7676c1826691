import pandas as pd
import pytest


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
