import pytest


@pytest.fixture(scope="session")
def run(summary_of):
    """Assess one turbine, and return its summary with its `findings` by code."""

    def one(entry, **site):
        summary = summary_of(turbines=[entry], **site)
        findings = {item["code"]: item for item in summary["findings"]}
        return summary["turbines"][0] | {"findings": findings}

    return one


@pytest.fixture(scope="session")
def daily():
    """A series of equally weighted daily values."""

    def series(values, unit):
        return {"values": list(values), "unit": unit, "start": "2026-01-01", "step": "1 d"}

    return series
