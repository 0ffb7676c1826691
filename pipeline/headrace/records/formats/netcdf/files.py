"""NetCDF 3 and 4, by the CF conventions or as DOLfYN writes it."""

import io
import warnings
from dataclasses import replace

import xarray as xr

from headrace.common.errors import DataError
from headrace.records.reader import Reader, Readings, Request

_HDF5 = b"\x89HDF\r\n\x1a\n"
_CLASSIC = (b"CDF\x01", b"CDF\x02")
_CDF5 = b"CDF\x05"


class NetCdf(Reader):
    """The record of one place, station or cell of a grid."""

    name = "NetCDF"

    def recognises(self, request: Request) -> bool:
        return request.data.startswith((_HDF5, *_CLASSIC, _CDF5))

    def read(self, request: Request) -> Readings:
        from headrace.records.formats.netcdf.cf import read_cf
        from headrace.records.formats.netcdf.dolfyn import is_dolfyn, read_dolfyn

        with warnings.catch_warnings():
            # xarray remarks on attributes that it then handles, such as two fill values.
            warnings.simplefilter("ignore", xr.SerializationWarning)
            with _opened(request.data) as dataset:
                if is_dolfyn(dataset, request):
                    return replace(read_dolfyn(dataset, request), format="NetCDF from DOLfYN")
                return read_cf(dataset, request)


def _opened(data: bytes) -> xr.Dataset:
    """Values stay packed, because a valid range is stated for the packed ones."""
    if data.startswith(_CDF5):
        raise DataError('this is the CDF-5 kind of NetCDF; convert it with "nccopy -k nc4"')
    is_hdf5 = data.startswith(_HDF5)
    try:
        return xr.open_dataset(
            io.BytesIO(data),
            engine="h5netcdf" if is_hdf5 else "scipy",
            backend_kwargs={"phony_dims": "sort"} if is_hdf5 else None,
            mask_and_scale=False,
            decode_times=False,
            decode_timedelta=False,
            decode_coords=False,
        )
    except (OSError, ValueError, TypeError, IndexError, KeyError):
        raise DataError("this NetCDF file is damaged or cut off; copy it again") from None
