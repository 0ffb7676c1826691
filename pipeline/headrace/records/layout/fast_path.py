"""The fast path: stretches of a large table that are plain CSV with ISO dates go through pandas.

A stretch is taken from pandas only if every line of it came out as one sound row. Any other is
read line by line, so a footer or a damaged row slows only its own stretch.
"""

import io
import os
import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from headrace.common.numeric import TIME_TYPE, Floats
from headrace.records.cells.dates import Stamps
from headrace.records.cells.headings import Heading
from headrace.records.cells.shapes import Cells
from headrace.records.layout.splitting import PADDING, Block, blocks
from headrace.records.layout.table import Grid

_STRETCH = 1 << 22
_SMALLEST = 200_000
# A footer, or a line that is cut off, lies in this many bytes at the end.
_TAIL = 2000
_MOST_THREADS = 4
_ISO = re.compile(rb"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d[\d:.]*(?:Z|[-+][\d:]+)?)?")


@dataclass(frozen=True)
class CleanRows:
    """Rows that all have a time, and a number or a blank in each column of `numbers`.

    `labels` has each column's distinct texts, and the index of each row's among them.
    """

    stamps: Stamps
    numbers: dict[int, Floats]
    labels: dict[int, tuple[Cells, NDArray[np.unsignedinteger]]]

    def __len__(self) -> int:
        return len(self.stamps.clock)

    def cells(self, column: int) -> Cells:
        """A column of labels or flags."""
        if column not in self.labels:
            return np.zeros(len(self), "S1")
        texts, codes = self.labels[column]
        return np.asarray(texts[codes])


@dataclass(frozen=True)
class Wanted:
    """The columns to read. `decimal` is the values' decimal mark, or None if that is still open."""

    time: Sequence[Heading]
    values: Sequence[Heading]
    labels: Sequence[Heading]
    decimal: str | None


def stretches(grid: Grid, wanted: Wanted) -> Iterator[CleanRows | Block]:
    """All the lines from the first row on, each stretch in the quickest way that is safe."""
    data, start, line = grid.data, grid.start, len(grid.above) + 1
    if len(data) - start > _SMALLEST and _is_promising(grid, wanted):
        ends = [
            data.find(b"\n", at) + 1 for at in range(start + _STRETCH, len(data) - _TAIL, _STRETCH)
        ]
        last = data.rfind(b"\n", 0, len(data) - _TAIL) + 1
        ends = [*(end for end in ends if 0 < end < last), max(last, start)]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
            spans = zip([start, *ends], ends, strict=False)
            tries = pool.map(lambda span: _clean(data[span[0] : span[1]], grid, wanted), spans)
            for end, clean in zip(ends, tries, strict=True):
                for part in [clean] if clean else blocks(data[start:end], 0, grid.dialect, line):
                    yield part
                    line += len(part)
                start = end
    yield from blocks(data, start, grid.dialect, line)


def _is_promising(grid: Grid, wanted: Wanted) -> bool:
    width = int(grid.sample.counts.max())
    # Pandas fills out short rows, and so would hide that a comma has split the others' numbers.
    may_be_split = grid.sample.counts.min() < width and any(
        grid.columns[item.index + 1 : item.index + 2] == ["number"] for item in wanted.values
    )
    return (
        not grid.dialect.is_spaced
        and not (may_be_split and grid.dialect.separator == ",")
        and len(wanted.time) == 1
        and all(item.index < width for item in wanted.values)
        and not (grid.named and width > grid.named and (grid.sample.cells(grid.named) != b"").any())
        and all(map(_ISO.fullmatch, grid.sampled(wanted.time[0])))
    )


def _has_comment(text: bytes) -> bool:
    """Detect commented-out rows, whose time is still readable unless it comes first."""
    marks = [mark for mark in (b"#", b"%", b"!", b"/") if mark in text]
    return any(text.startswith(mark) or b"\n" + mark in text for mark in marks)


def _clean(text: bytes, grid: Grid, wanted: Wanted) -> CleanRows | None:
    time = wanted.time[0].index
    if b"\0" in text or (time > 0 and _has_comment(text)):
        return None
    labels = [item.index for item in wanted.labels]
    try:
        frame = pd.read_csv(
            io.BytesIO(text),
            sep=grid.dialect.separator,
            decimal=wanted.decimal or ".",
            header=None,
            parse_dates=[time],
            date_format="ISO8601",
            dtype=dict.fromkeys(labels, object),
            low_memory=False,
        )
    except (ValueError, IndexError, OverflowError):
        return None
    lines = np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    if frame.shape != (int(lines), int(grid.sample.counts.max())) or frame[time].dtype.kind != "M":
        return None
    if any(
        frame[item.index].dtype.kind not in ("if" if wanted.decimal else "i")
        for item in wanted.values
    ):
        return None
    times = pd.DatetimeIndex(frame[time])
    zoned = times.tz is not None
    stamps = Stamps.of(
        np.asarray(times.tz_convert(None) if zoned else times, TIME_TYPE), zoned=zoned
    )
    numbers = {item.index: frame[item.index].to_numpy(float) for item in wanted.values}
    if not stamps.style.all() or any(np.isinf(values).any() for values in numbers.values()):
        return None
    return CleanRows(stamps, numbers, {at: _coded(frame[at]) for at in labels if at in frame})


def _coded(labels: "pd.Series[str]") -> tuple[Cells, NDArray[np.unsignedinteger]]:
    codes, found = pd.factorize(labels.to_numpy())
    texts = np.array([b"", *(text.encode()[:200].strip(PADDING) for text in found)])
    return texts, (codes + 1).astype(np.min_scalar_type(len(texts)))
