"""The results as a NetCDF file."""

from pathlib import Path

import xarray as xr


def write_netcdf(results: xr.Dataset, path: Path) -> None:
    """Write a file that a plain `xarray.open_dataset` reads."""
    results.to_netcdf(path, engine="scipy")
