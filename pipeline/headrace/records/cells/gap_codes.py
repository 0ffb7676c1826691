"""Numbers that are codes for a missing reading."""

import re
from collections.abc import Iterable

import numpy as np

from headrace.common.findings import Finding
from headrace.common.numeric import Flags, Floats

_NINES = (-999, -9999, -99999, -999999, -9999999, -999.9, -999.99, -999.999, -9999.9, -9999.99)
# Current meters mark a bad cell with the least 16-bit number, in mm/s or in what that became.
_INSTRUMENTS = tuple(-count / scale for count in (32_767, 32_768) for scale in (1, 10, 1000))
_SENTINELS = (*_NINES, *_INSTRUMENTS)
# What stands for any code, once it is known to be one.
MARKED = np.inf
# Fill values of NetCDF and of single precision lie beyond this, and no reading does.
_HUGE = 1e19
# Runs of one digit, a Campbell logger's 6,999 and 7,999, and the ends of whole numbers of 16 and 32
# bits. Eight nines or more are rounded. 46,341 is the speed of two components of 32,768.
_CODE = re.compile(
    r"-?(?:99+(?:\.9+)?|999+8|7777+|8888+|[67]999|32\.?7\.?6\.?[78]|65535|46\.?34\.?[01]?\d*"
    r"|2\.147484e\+09|4\.294967e\+09|1e\+(?:0[89]|1\d))|-(?:777|888|9\.99+)"
)
_FAR_BEYOND = 5


def is_sentinel(values: Floats, missing: Iterable[str | float] = ()) -> Flags:
    """Which values are codes for "no reading": the usual ones, and those that the user names."""
    codes = []
    for code in missing:
        try:
            codes.append(float(str(code).replace(",", ".").replace("−", "-")))
        except ValueError:
            continue  # a word, which is no number in any case
    low, high = _extremes(values)
    marked = np.abs(values) > _HUGE if max(high, -low) > _HUGE else np.zeros(values.shape, bool)
    for number in (*codes, *_SENTINELS):
        margin = abs(number) * 1e-7  # the code may have passed through single precision
        if low - margin <= number <= high + margin:
            marked |= (values >= number - margin) & (values <= number + margin)
    return marked


def _extremes(values: Floats) -> tuple[float, float]:
    """The range of the values with zero, passing over NaN."""
    if not np.isnan(low := values.min(initial=0)):  # several times as fast
        return low, values.max(initial=0)
    return np.fmin.reduce(values, None, initial=0), np.fmax.reduce(values, None, initial=0)


def clear_undeclared_codes(values: Floats, name: str, findings: list[Finding]) -> Flags:
    """Blank and mark a code such as 9999 or -99, if it lies far beyond every other value."""
    found = np.zeros(len(values), bool)
    for side in (0, 1):
        while _is_code(top := _extremes(values)[side], values, side, name):
            found |= values == top
            values[found] = np.nan
            message = (
                f"The {name} record has the value {top:.7g}, far beyond all its others. It was "
                "taken as a code for a missing reading."
            )
            findings.append(Finding("info", "missing_code_assumed", message))
    return found


def _is_code(top: float, values: Floats, side: int, name: str) -> bool:
    """Whether the lowest value (`side` 0) or the highest (1) is a code."""
    if not _CODE.fullmatch(f"{top:.7g}"):
        return False
    rest = values[(values != top) & ~np.isnan(values)]
    limit = 360 if name == "direction" else _FAR_BEYOND * abs(_extremes(rest)[side])
    return bool(len(rest)) and abs(top) > limit
