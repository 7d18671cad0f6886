"""Carries columns between numpy, pandas, GeoPandas or xarray and a GDALKPITable."""
from __future__ import annotations

import ctypes
import math
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import abi
from .errors import Error

Columns = dict[str, NDArray[Any]]

EPOCH = np.datetime64(0, "us")
# What CF says of a variable, and the flag that it answers.
CF_ROLES = {("cf_role", "timeseries_id"): "idfield",
            ("standard_name", "longitude"): "xfield", ("standard_name", "latitude"): "yfield"}


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Imports nothing: whoever has such a value has imported its module."""
    found = sys.modules.get(module)
    return found is not None and isinstance(value, tuple(getattr(found, name) for name in classes))


@dataclass
class Table:
    """Owns the memory that its struct points into."""
    row_count: int
    crs: str | None = None
    flags: dict[str, str] = field(default_factory=dict)  # what its source says of its columns
    _columns: list[abi.Column] = field(default_factory=list)
    _arrays: list[NDArray[Any]] = field(default_factory=list)

    def add(self, name: object, values: Any, repeat: int = 1, units: str | None = None) -> None:
        self._append(name, _convert(values), repeat, units)

    def add_geometries(self, texts: Iterable[str]) -> None:
        """The WKT of each row, which may be empty."""
        labels: dict[str, int] = {}
        codes = [labels.setdefault(text, len(labels)) if text else -1 for text in texts]
        self._append("geometry", (abi.WKT, np.array(codes, np.int32), list(labels)), 1, None)

    def _append(self, name: object, column: Converted, repeat: int, units: str | None) -> None:
        kind, array, labels = column
        array = np.ascontiguousarray(array)
        self._arrays.append(array)
        self._columns.append(abi.Column(
            abi.encode(str(name)), abi.encode(str(units)) if units else None, kind,
            array.ctypes.data, array.size, repeat, abi.encode_list(labels), len(labels)))

    def struct(self) -> abi.Table:
        columns = (abi.Column * len(self._columns))(*self._columns)
        return abi.Table(self.row_count, len(columns), columns,
                         abi.encode(self.crs) if self.crs else None)


Converted = tuple[int, NDArray[Any], list[str]]


def _convert(values: Any) -> Converted:
    """A column's type, its values and its labels. Doubles are not copied."""
    dtype = getattr(values, "dtype", None)
    if str(dtype) == "geometry":
        return _convert_geometries(values)
    if getattr(dtype, "tz", None) is not None:
        return abi.TIME, _seconds(values.to_numpy("datetime64[us]")), []
    if str(dtype).startswith("period"):
        values = values.dt.start_time
    elif str(dtype).startswith("Float"):  # this and the next are pandas' nullable types
        values = values.to_numpy(float, na_value=np.nan)
    elif str(dtype).startswith(("Int", "UInt")) and values.isna().any():
        values = values.to_numpy(object)  # as text, since a double would round a long id
    elif isinstance(values, np.ma.MaskedArray):
        gap: Any = np.nan if values.dtype.kind == "f" else None
        values = np.where(values.mask, gap, values.data)
    array = np.asarray(values)
    if array.dtype.kind == "M":
        return abi.LOCAL_TIME, _seconds(array), []
    if array.dtype.kind == "f":
        return abi.REAL, array.astype(np.float64, copy=False), []
    if np.can_cast(array.dtype, np.int64) and array.dtype.kind != "m":
        return abi.INTEGER, array.astype(np.int64, copy=False), []
    codes, labels = _factorize(array.ravel())
    if labels and all(hasattr(label, "geom_type") for label in labels):
        return _convert_geometries(array)
    return abi.TEXT, codes, [_text(label) for label in labels]


def _seconds(times: NDArray[Any]) -> NDArray[np.float64]:
    """In microseconds a whole second is an exact double; in nanoseconds it is not."""
    return np.asarray((times.astype("datetime64[us]") - EPOCH) / np.timedelta64(1, "s"))


def _text(label: object) -> str:
    return label.decode("utf-8", "replace") if isinstance(label, bytes) else str(label)


def _factorize(cells: NDArray[Any]) -> tuple[NDArray[np.int32], list[Any]]:
    """The distinct cells, and each cell's place among them, or -1 if it is empty."""
    pandas = sys.modules.get("pandas")
    if pandas:
        try:
            codes, labels = pandas.factorize(cells)
            return codes.astype(np.int32), list(labels)
        except TypeError:  # cells that have no hash, such as lists
            pass
    is_empty = [cell is None or isinstance(cell, float) and math.isnan(cell) for cell in cells]
    return np.where(is_empty, -1, np.arange(len(cells))).astype(np.int32), list(cells)


def _convert_geometries(shapes: Any) -> Converted:
    """A station's point comes again in each of its rows, and is written once, with every digit."""
    if hasattr(shapes, "geom_type") and (shapes.geom_type == "Point").all() \
            and not shapes.is_empty.any():
        axes = [shapes.x, shapes.y, shapes.z] if shapes.has_z.all() else [shapes.x, shapes.y]
        points, codes = np.unique(np.column_stack(axes), axis=0, return_inverse=True)
        start = "POINT Z" if len(axes) == 3 else "POINT"
        return abi.WKT, codes.astype(np.int32), [
            f"{start} ({' '.join(map(repr, point))})" for point in points.tolist()]
    texts = [shape.wkt if hasattr(shape, "wkt") and not shape.is_empty else "" for shape in shapes]
    return abi.WKT, np.array([i if text else -1 for i, text in enumerate(texts)], np.int32), texts


def _from_frame(frame: Any) -> Table:
    if frame.columns.nlevels > 1:
        raise Error("the frame's columns have several levels; stack() or flatten them first")
    table = Table(len(frame))
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level).to_series()
        if name is None and (values.dtype.kind == "M" or str(values.dtype).startswith("period")):
            name = "time"
        if name is not None and name not in frame.columns:
            table.add(name, values)
    shapes = getattr(frame, "geometry", None) if hasattr(type(frame), "geometry") else None
    for name, values in frame.items():
        if str(values.dtype) != "geometry" or shapes is None or name == shapes.name:
            table.add(name, values)
    if shapes is not None and shapes.crs:
        table.crs = shapes.crs.to_wkt()
    return table


def crs_of(variables: Iterable[Any]) -> str | None:
    """The WKT of the first CF grid mapping among them."""
    return next((str(variable.attrs[key]) for variable in variables
                 for key in ("crs_wkt", "spatial_ref") if key in variable.attrs), None)


def _from_xarray(source: Any, zfield: object) -> Table:
    """A row for each cell of the readings. Coordinates are repeated without being copied."""
    flags = {}
    if is_instance(source, "xarray", "DataArray"):
        flags["zfield"] = str(source.name if source.name is not None else zfield or "value")
        source = source.to_dataset(name=flags["zfield"])
    if not source.data_vars:
        raise Error("the xarray Dataset has no data variable")
    readings = source[zfield] if isinstance(zfield, str) and zfield in source.data_vars else max(
        source.data_vars.values(), key=lambda variable: int(variable.ndim))
    table = Table(readings.size, crs_of(source.variables.values()), flags)
    dimensions = list(readings.dims)
    for name, variable in source.variables.items():
        own = [index for index, dimension in enumerate(dimensions) if dimension in variable.dims]
        if len(own) < variable.ndim or not (own or variable.dtype.kind == "M"):
            continue
        first, end = (own[0], own[-1] + 1) if own else (0, 0)
        spanned = {dimension: readings.sizes[dimension] for dimension in dimensions[first:end]}
        table.add(name, variable.set_dims(spanned).values, math.prod(readings.shape[end:]),
                  variable.attrs.get("units"))
        flags.update({flag: str(name) for (key, value), flag in CF_ROLES.items()
                      if variable.attrs.get(key) == value})
    return table


def _as_columns(source: Any) -> Mapping[Any, Any] | None:
    """In a dict, a single value stands for the whole column."""
    if is_instance(source, "shapely.geometry.base", "BaseGeometry"):
        cell = np.empty(1, object)
        cell[0] = source
        return {"geometry": cell}
    if isinstance(source, np.ndarray) and source.dtype.names:
        return {name: source[name] for name in source.dtype.names}
    if not isinstance(source, Mapping):
        return None
    shapes = {name: np.shape(values) for name, values in source.items()}
    whole = set(shapes.values()) - {()} or {(1,)}
    if len(whole) > 1 or len(min(whole)) > 1:
        raise Error("the columns must be flat and of one length, and their shapes are "
                    + ", ".join(f"{name} {shape}" for name, shape in shapes.items()))
    return {name: values if shapes[name] else np.full(min(whole), values)
            for name, values in source.items()}


def as_frame(source: Any) -> Any:
    """A DataFrame, or None for what is no table in memory."""
    import pandas
    if isinstance(source, pandas.Series):
        is_shapes = str(source.dtype) == "geometry"
        return source.to_frame("geometry" if is_shapes else source.name or "value")
    if isinstance(source, pandas.DataFrame):
        return source
    if is_instance(source, "xarray", "DataArray", "Dataset"):
        is_unnamed = getattr(source, "name", "") is None
        return (source.rename("value") if is_unnamed else source).to_dataframe()
    columns = _as_columns(source)
    return None if columns is None else pandas.DataFrame(columns)


def as_table(source: Any, zfield: object = None) -> Table | None:
    """None for what is no table in memory."""
    if isinstance(source, Table):
        return source
    if is_instance(source, "pandas", "Series", "DataFrame"):
        return _from_frame(as_frame(source))
    if is_instance(source, "xarray", "DataArray", "Dataset"):
        return _from_xarray(source, zfield)
    columns = _as_columns(source)
    if columns is None:
        return None
    table = Table(max(map(len, columns.values()), default=0))
    for name, values in columns.items():
        table.add(name, values)
    return table


def as_times(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    """In UTC, to the millisecond, as gdal_kpi writes them."""
    return np.asarray(np.round(seconds * 1000), "datetime64[ms]")


def copy_columns(table: abi.Table) -> Columns:
    """A result's table as arrays that outlive it. Text is objects, with None in empty cells."""
    columns = {}
    for column in table.columns[:table.column_count]:
        is_text = column.type in (abi.TEXT, abi.WKT)
        values = np.empty(column.count, np.int32 if is_text else
                          np.int64 if column.type == abi.INTEGER else np.float64)
        ctypes.memmove(values.ctypes.data, column.values, values.nbytes)
        if is_text:
            labels = [abi.decode(label) for label in column.labels[:column.label_count]]
            values = np.array([*labels, None], object)[np.maximum(values, -1)]
        elif column.type in (abi.TIME, abi.LOCAL_TIME):
            values = as_times(values)
        if column.count != table.row_count or column.repeat > 1:
            values = np.resize(np.repeat(values, column.repeat), table.row_count)
        columns[abi.decode(column.name)] = values
    return columns
