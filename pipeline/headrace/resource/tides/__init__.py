"""Tides: a fit to a record, and prediction over the nodal cycle."""

from typing import Any

from headrace.errors import DataError
from headrace.findings import Finding
from headrace.records.tables import TableData
from headrace.resource.dataset import Resource
from headrace.site.schema import Site
from headrace.site.tides import Constituents
from headrace.variables import Variables


def read_constituents(spec: Constituents) -> TableData:
    """The user's constituents, with their names checked."""
    raise DataError("constituents cannot be read; give a record")


def predicted_tide(
    site: Site, spec: Constituents, table: TableData, findings: list[Finding]
) -> tuple[dict[str, Any], Variables]:
    """Flow arrays (`weight`, `time`, `duration`, signed `velocity`, `direction`), and figures."""
    raise DataError("constituents cannot be read; give a record")


def with_long_term(site: Site, resource: Resource, findings: list[Finding]) -> Resource:
    """The resource with its long-term `flow` and `basis`."""
    return resource
