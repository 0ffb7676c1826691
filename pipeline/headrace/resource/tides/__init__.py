"""Tides: a fit to a record, and prediction over the nodal cycle."""

from headrace.resource.tides.constituents import read_constituents

__all__ = ["read_constituents"]
