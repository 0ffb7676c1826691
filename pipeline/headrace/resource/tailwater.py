"""A tailwater that rises, as the rating of head against discharge that it stands for."""

import numpy as np

from headrace.records.series import Source
from headrace.resource.rating import Rating
from headrace.site.series.tailwater import Tailwater


def tailwater_rating(spec: Tailwater) -> Rating:
    """Two rows. Beyond the flood, a falling rating runs on in a straight line to zero."""
    discharge, head = np.array([[0, spec.at_discharge], [spec.gross, spec.flood_head]])
    source = Source("the site file", "points", unit="m3/s, m", kept=2)
    return Rating(discharge, head, "interpolate", source)
