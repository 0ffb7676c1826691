"""Numbers that are codes for a missing reading."""

import re
from collections.abc import Iterable

import numpy as np

from headrace.findings import Finding
from headrace.numeric import Flags, Floats

_SENTINELS = (-999, -9999, -99999, -999999, -9999999, -999.9, -999.99, -999.999, -9999.9, -9999.99)
# Fill values of NetCDF and of single precision lie beyond this, and no reading does.
_HUGE = 1e19
_CODE = re.compile(r"99+(?:\.9+)?|3276[78]|65535")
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
    return np.fmin.reduce(values, None, initial=0), np.fmax.reduce(values, None, initial=0)


def clear_undeclared_codes(values: Floats, name: str, findings: list[Finding]) -> Flags:
    """Blank and mark a code such as 9999 or -99, if it lies far beyond every other value."""
    found = np.zeros(len(values), bool)
    for side, top in enumerate(_extremes(values)):
        if not _CODE.fullmatch(f"{abs(top):.7g}"):
            continue
        rest = values[(values != top) & ~np.isnan(values)]
        limit = 360 if name == "direction" else _FAR_BEYOND * abs(_extremes(rest)[side])
        if len(rest) and abs(top) > limit:
            found |= values == top
            values[found] = np.nan
            message = (
                f"The {name} record has the value {top:.7g}, far beyond all its others. It was "
                "taken as a code for a missing reading."
            )
            findings.append(Finding("info", "missing_code_assumed", message))
    return found
