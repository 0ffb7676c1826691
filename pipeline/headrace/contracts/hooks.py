"""The hooks. Each one only registers things; the core decides when to use them."""

from collections.abc import Iterable

import pluggy

from headrace.contracts.model import Model
from headrace.contracts.sections import SectionBuilder
from headrace.records.reader import Reader

API_VERSION = 1
GROUP = "headrace"

hookimpl = pluggy.HookimplMarker(GROUP)
hookspec = pluggy.HookspecMarker(GROUP)


@hookspec
def headrace_models() -> Iterable[type[Model]]:
    """The turbine models that the plugin provides."""
    raise NotImplementedError


@hookspec
def headrace_readers() -> Iterable[Reader]:
    """The file readers that the plugin provides."""
    raise NotImplementedError


@hookspec
def headrace_sections() -> Iterable[SectionBuilder]:
    """Functions that are called for each assessed turbine, and may add report sections."""
    raise NotImplementedError
