"""Many sites side by side: the index and `summary.csv`."""
