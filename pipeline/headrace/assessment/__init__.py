"""Flow and models to results: energy, loads, anchors, arrays, cost and uncertainty."""
