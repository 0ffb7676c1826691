"""Imported once by the server that the tests fork their commands from."""

import scipy.io  # noqa: F401

import headrace
import headrace.batch.task
import headrace.cli.progress
import headrace.cli.results
import headrace.output.report.page
from headrace.output.portfolio.index import render_index

headrace.assess({"kind": "river", "velocity": "1 furlong/h", "depth": 4})
render_index([], [])
