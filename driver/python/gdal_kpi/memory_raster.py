"""Shows a gridded xarray array to GDAL as a MEM dataset, to be a DEM, a covariate or a grid."""
from __future__ import annotations

import ctypes
import weakref
from typing import Any

import numpy as np

from . import abi, loader
from .errors import Error
from .tables import crs_of

AXES = (("y", "x"), ("lat", "lon"), ("latitude", "longitude"))
GDAL_TYPES = {"float32": 6, "float64": 7}  # GDALDataType
# Of a cell. Coordinates that were stored as float32 are uneven by less.
MOST_UNEVEN = 0.02


def _edge_and_step(array: Any, axis: str, role: str) -> tuple[float, float]:
    centres = np.asarray(array[axis], float) if axis in array.coords else np.empty(0)
    if len(centres) > 1:
        even, step = np.linspace(centres[0], centres[-1], len(centres), retstep=True)
        if np.abs(centres - even).max() < MOST_UNEVEN * abs(step):
            return float(centres[0] - step / 2), float(step)
    raise Error(f"{role}: a raster needs two or more evenly spaced coordinates along {axis}; "
                "regrid the array")


def _as_bands(array: Any, role: str) -> Any:
    """With the dimensions (y, x) or (time, y, x)."""
    axes = next((pair for pair in AXES if set(pair) <= set(array.dims)), None)
    others = [name for name in array.dims if name not in (axes or ())]
    dated = [name for name in others if array[name].dtype.kind == "M"][:1]
    if axes is None or any(array.sizes[name] > 1 for name in others if name not in dated):
        raise Error(f"{role}: a raster has the dimensions y and x, or lat and lon, and perhaps one "
                    f"of datetime64 times; this array has {', '.join(map(str, array.dims))}")
    return array.squeeze([name for name in others if name not in dated]).transpose(*dated, *axes)


class MemoryRaster:
    """Owns the dataset, and the pixels that it points into."""

    def __init__(self, array: Any, role: str) -> None:
        array = _as_bands(array, role)
        *_, y, x = array.dims
        (left, width), (top, height) = (_edge_and_step(array, axis, role) for axis in (x, y))
        crs = crs_of(array.coords.values()) or ("EPSG:4326" if x != "x" else None)
        if crs is None:
            raise Error(f"{role}: the array has no CRS; give it one with .rio.write_crs()")
        pixel_type = "float32" if array.dtype == np.float32 else "float64"
        self._pixels = np.ascontiguousarray(array.values, pixel_type).reshape(-1, *array.shape[-2:])

        gdal = loader.library()
        self.handle = gdal.GDALCreate(gdal.GDALGetDriverByName(b"MEM"), b"", array.sizes[x],
                                      array.sizes[y], 0, GDAL_TYPES[pixel_type], None)
        weakref.finalize(self, gdal.GDALClose, self.handle)
        gdal.GDALSetGeoTransform(self.handle, (ctypes.c_double * 6)(left, width, 0, top, 0, height))
        gdal.GDALSetProjection(self.handle, abi.encode(crs))
        for index, layer in enumerate(self._pixels):
            gdal.GDALAddBand(self.handle, GDAL_TYPES[pixel_type],
                             abi.encode_list([f"DATAPOINTER={layer.ctypes.data:#x}"]))
            band = gdal.GDALGetRasterBand(self.handle, index + 1)
            gdal.GDALSetRasterNoDataValue(band, float(array.attrs.get("_FillValue", np.nan)))
            gdal.GDALSetRasterUnitType(band, abi.encode(str(array.attrs.get("units", ""))))
            gdal.GDALSetRasterScale(band, float(array.attrs.get("scale_factor", 1)))
            gdal.GDALSetRasterOffset(band, float(array.attrs.get("add_offset", 0)))
            if array.ndim == 3:
                time = np.datetime_as_string(array[array.dims[0]].values[index], "ms", "UTC")
                gdal.GDALSetDescription(band, abi.encode(str(time)))
