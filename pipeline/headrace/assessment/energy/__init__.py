"""The power of all units at each sample, and its totals by year and month."""
