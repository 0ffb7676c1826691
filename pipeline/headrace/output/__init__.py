"""Results to the summary, NetCDF, charts and the report."""
