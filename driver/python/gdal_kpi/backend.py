"""The xarray engine "kpi"."""
# xarray annotates only part of its API.
# mypy: allow-untyped-calls
from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendEntrypoint
from xarray.core import indexing

from . import abi
from .errors import Error, warn
from .lazy_array import LazyArray
from .member_array import MemberArray, listed_members, member_coordinate, with_member
from .view import Address, View

CRS_VARIABLE = "spatial_ref"  # where rioxarray looks when an operation has dropped the encoding
TIME_ENCODING = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian",
                 "dtype": "float64", "_FillValue": None}


def _time_variable(dimensions: tuple[str, ...], times: NDArray[np.datetime64],
                   attributes: dict[str, str], decoders: dict[str, Any]) -> xarray.Variable:
    """xarray decodes it, since only xarray knows which years its datetime64 can hold."""
    coded = xarray.Variable(dimensions, times.astype(np.int64), {
        **attributes, "units": "milliseconds since 1970-01-01", "calendar": "proleptic_gregorian"})
    variable = xarray.decode_cf(xarray.Dataset({"t": coded}), **decoders).compute()["t"].variable
    variable.encoding = dict(TIME_ENCODING) if "units" in variable.encoding else {}
    return variable


def _grid_mapping(view: View) -> dict[str, object]:
    """The CRS in CF's attributes. Those of a projection need pyproj."""
    wkt = abi.decode(view.info.crs)
    attributes: dict[str, object] = {"crs_wkt": wkt, "spatial_ref": wkt}
    if 1 in view.shape[1:]:  # elsewhere the coordinates tell it, and stay right after a cut
        attributes["GeoTransform"] = " ".join(map(repr, view.transform))
    ellipsoid = re.search(r'(?:ELLIPSOID|SPHEROID)\["[^"]*",([\d.]+),([\d.]+)', wkt)
    if view.x_period() == 360 and ellipsoid and "DERIVINGCONVERSION" not in wkt:
        return {"grid_mapping_name": "latitude_longitude", "semi_major_axis": float(ellipsoid[1]),
                "inverse_flattening": float(ellipsoid[2]), **attributes}
    try:
        import pyproj
    except ImportError:
        return attributes
    with warnings.catch_warnings(), suppress(pyproj.exceptions.CRSError):
        warnings.simplefilter("ignore")  # that these forms hold less than the WKT beside them
        crs = pyproj.CRS(wkt)
        attributes = {**crs.to_cf(), **attributes}
        # For CDO, which knows few of CF's projections.
        attributes["proj_params"] = (crs.to_proj4() or "").replace(" +type=crs", "")
    return attributes


def _coordinates(view: View, decoders: dict[str, Any]) -> dict[str, xarray.Variable]:
    info, (left, width, _, top, _, height) = view.info, view.transform
    no_fill = {"_FillValue": None}
    coordinates = {
        "y": xarray.Variable("y", top + (np.arange(info.grid.rows) + 0.5) * height,
                             abi.decode_pairs(info.y_attributes), no_fill),
        "x": xarray.Variable("x", left + (np.arange(info.grid.columns) + 0.5) * width,
                             abi.decode_pairs(info.x_attributes), no_fill),
        CRS_VARIABLE: xarray.Variable((), np.int32(0), _grid_mapping(view))}
    times, bounds = view.times(), view.time_bounds()
    if times is not None:
        coordinates["time"] = _time_variable(("time",), times,
                                             abi.decode_pairs(info.time_attributes), decoders)
    if bounds is not None:
        coordinates["time_bnds"] = _time_variable(("time", "bnds"), bounds, {}, decoders)
        coordinates["time"].encoding["climatology" if info.is_cycle else "bounds"] = "time_bnds"
    return coordinates


def _dataset(view: View, members: list[int], decoders: dict[str, Any]) -> xarray.Dataset:
    pixels = LazyArray(view)
    dimensions = ("member",) * bool(members) + ("time", "y", "x")[-pixels.ndim:]
    attributes, coordinates = abi.decode_pairs(view.info.attributes), _coordinates(view, decoders)
    if members:
        attributes["long_name"] = attributes["long_name"].rpartition(" member ")[0]
        coordinates["member"] = member_coordinate(members)
    array = MemberArray(pixels, members) if members else pixels
    variable = xarray.Variable(
        dimensions, indexing.LazilyIndexedArray(array), attributes,
        {"grid_mapping": CRS_VARIABLE, "_FillValue": view.info.nodata, "dtype": pixels.dtype})
    dataset = xarray.Dataset({abi.decode(view.info.name): variable}, coordinates,
                             {"Conventions": "CF-1.8",
                              **abi.decode_pairs(view.info.global_attributes)})
    dataset.set_close(pixels.close)
    return dataset


class KpiBackend(BackendEntrypoint):
    """Opens a model lazily. Further keywords are the KPI driver's open options, in either case."""

    description = "Open .kpi models of station readings as (time, y, x) rasters"
    open_dataset_parameters = ("filename_or_obj", "drop_variables", "decode_times", "use_cftime",
                               "open_options")

    def open_dataset(  # type: ignore[override]
            self, filename_or_obj: object, *, drop_variables: str | Iterable[str] | None = None,
            open_options: Mapping[str, object] | None = None, **options: object) -> xarray.Dataset:
        decoders = {name: options.pop(name) for name in ("decode_times", "use_cftime")
                    if name in options}
        for name in ("mask_and_scale", "decode_timedelta", "concat_characters", "decode_coords"):
            options.pop(name, None)  # there is nothing for these to decode
        if isinstance(filename_or_obj, Address):
            address = filename_or_obj
        elif isinstance(filename_or_obj, (str, os.PathLike)):
            address = Address.of(filename_or_obj, {**(open_options or {}), **options})
        else:
            raise Error(f"a model is opened by its path, not from a "
                        f"{type(filename_or_obj).__name__}")
        members = listed_members(address)
        with View(with_member(address, members[0]) if members else address) as view:
            warn(view.warnings())
            dataset = _dataset(view, members, decoders)
        if not drop_variables:
            return dataset
        kept = dataset.drop_vars(drop_variables, errors="ignore")
        kept.set_close(dataset.close)
        return kept

    def guess_can_open(self, filename_or_obj: object) -> bool:
        return isinstance(filename_or_obj, (str, os.PathLike)) and \
            os.fsdecode(filename_or_obj).lower().endswith(".kpi")
