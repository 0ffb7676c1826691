"""NetCDF, by the CF conventions or as DOLfYN writes it."""
