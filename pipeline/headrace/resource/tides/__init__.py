"""Tides: a fit to a record, and prediction over the nodal cycle."""
