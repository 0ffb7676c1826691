"""Series to a flow: alignment, weights, ratings, profiles, tides and extremes."""
