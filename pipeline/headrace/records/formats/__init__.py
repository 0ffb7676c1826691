"""Agencies' formats, registered through the same hook as anyone's reader."""

import pluggy

from headrace.records.reader import Reader

HEADRACE_API = 1


@pluggy.HookimplMarker("headrace")
def headrace_readers() -> list[Reader]:
    return []
