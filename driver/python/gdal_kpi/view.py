"""A model as its open options show it: a kpi_view, and reading its pixels into numpy arrays."""
from __future__ import annotations

import ctypes
import os
import threading
import weakref
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import abi, loader
from .errors import Error
from .tables import as_times
from .words import absolute, is_list, spell

# A read returns to Python, where Ctrl-C is seen, after this many pixels: under a second.
PIXELS_A_CALL = 1 << 25
RASTER_OPTIONS = ("DEM", "COVARIATES")


@dataclass(frozen=True)
class Address:
    """All that is needed to open the same view again, in any process."""
    path: str
    options: tuple[str, ...] = ()

    @staticmethod
    def of(path: str | os.PathLike[str], options: Mapping[str, object]) -> Address:
        words = {name.upper(): spell(rooted(value) if name.upper() in RASTER_OPTIONS else value)
                 for name, value in options.items() if value is not None}
        return Address(absolute(path), tuple(f"{name}={words[name]}" for name in sorted(words)))

    def stamp(self) -> tuple[int, int] | None:
        """Changes when the file does. GDAL's virtual files have none."""
        try:
            status = os.stat(self.path)
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    @property
    def needs_gdal(self) -> bool:
        return self.path.startswith("/vsi") or any(
            option.partition("=")[0] in RASTER_OPTIONS for option in self.options)


def rooted(value: Any) -> Any:
    """The same, with each name of a local file made absolute. Columns of data stay as they are."""
    if isinstance(value, Mapping) and not any(map(is_list, value.values())):
        return {key: rooted(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [rooted(item) for item in value]
    if isinstance(value, (str, os.PathLike)):
        key, equals, name = os.fspath(value).partition("=")
        if os.path.exists(absolute(value)):
            return absolute(value)
        if equals and os.path.exists(absolute(name)):
            return f"{key}={absolute(name)}"
    return value


def _doubles(pointer: Any, count: int) -> NDArray[np.float64]:
    return np.array(np.ctypeslib.as_array(pointer, (count,)))


class View:
    """One thread uses it at a time. What its methods return is copied."""

    def __init__(self, address: Address, use: int = abi.VIEW_ARRAY) -> None:
        self.address = address
        self._failure = abi.Failure()
        self._handle = ctypes.c_void_p()
        self._library = loader.library() if address.needs_gdal else loader.reader()
        self._check(self._library.kpi_view_open(
            abi.encode(address.path), abi.encode_list(address.options), use, self._handle,
            self._failure))
        self.close = weakref.finalize(self, self._library.kpi_view_close, self._handle)
        self.close.atexit = False  # a daemon thread may still be reading
        self.info = self._library.kpi_view_describe(self._handle)[0]
        self._model = self._library.kpi_view_model(self._handle)

    def __enter__(self) -> View:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _check(self, status: int) -> None:
        if status:
            message, path = abi.decode(self._failure.message), self.address.path
            raise Error(message if path in message else f"{path}: {message}")

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.info.band_count, self.info.grid.rows, self.info.grid.columns

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(abi.PIXEL_TYPES[self.info.type])

    @property
    def transform(self) -> tuple[float, ...]:
        grid = self.info.grid
        return grid.left, grid.cell_width, 0.0, grid.top, 0.0, -grid.cell_height

    def times(self) -> NDArray[np.datetime64] | None:
        return self._times(self.info.times) if self.info.has_time else None

    def ends(self) -> NDArray[np.datetime64] | None:
        return self._times(self.info.ends) if self.info.has_time and self.info.ends else None

    def time_bounds(self) -> NDArray[np.datetime64] | None:
        """Each band's start and end, where bands stand for periods."""
        if not self.info.bounds:
            return None
        return as_times(_doubles(self.info.bounds, 2 * self.info.band_count)).reshape(-1, 2)

    def _times(self, pointer: Any) -> NDArray[np.datetime64]:
        return as_times(_doubles(pointer, self.info.band_count))

    def warnings(self) -> list[str]:
        return abi.decode_list(self.info.warnings)

    def metadata(self) -> dict[str, str]:
        return abi.decode_pairs(self._library.kpi_model_metadata(self._model))

    def kind(self) -> str:
        return abi.decode(self._library.kpi_kind_name(self._library.kpi_model_kind(self._model)))

    def is_geographic(self) -> bool:
        return bool(self.x_period())

    def x_period(self) -> float:
        """A full turn of longitude, or 0 in a projected CRS."""
        return float(self._library.kpi_model_info(self._model)[0].x_period)

    def bounds(self) -> tuple[float, float]:
        """Of the model's values; infinite where there is none."""
        info = self._library.kpi_model_info(self._model)[0]
        return info.lower_bound, info.upper_bound

    def stations(self) -> list[tuple[str, float, float]]:
        found = ctypes.POINTER(abi.Station)()
        self._check(self._library.kpi_model_stations(self._model, found, self._failure))
        count = self._library.kpi_model_info(self._model)[0].station_count
        return [(abi.decode(station.id), station.x, station.y) for station in found[:count]]

    def readings(self, station: int) -> NDArray[np.float64]:
        values = np.empty(self._library.kpi_model_info(self._model)[0].step_count)
        self._check(self._library.kpi_model_readings(self._model, station, values.ctypes.data,
                                                     self._failure))
        return values

    def rings(self) -> list[NDArray[np.float64]]:
        border = abi.Border()
        self._check(self._library.kpi_model_border(self._model, border, self._failure))
        ends = border.ring_ends[:border.ring_count]
        return np.split(_doubles(border.xy, 2 * ends[-1]).reshape(-1, 2), ends[:-1])

    def read(self, bands: Any, rows: range, columns: range,
             out: NDArray[Any] | None = None) -> NDArray[Any]:
        """The bands, counted from 0, at the cells of two rising ranges."""
        bands = np.ascontiguousarray(bands, np.uintp)
        shape = (len(bands), len(rows), len(columns))
        out = self._check_buffer(out, shape) if out is not None else np.empty(shape, self.dtype)
        if not out.size:
            return out
        window = abi.Window(self.info.grid, columns.start + (1 - columns.step) / 2,
                            rows.start + (1 - rows.step) / 2, columns.step * len(columns),
                            rows.step * len(rows), len(columns), len(rows))
        batch = max(1, PIXELS_A_CALL // out[0].size)
        for first in range(0, len(bands), batch):
            some = bands[first:first + batch]
            buffer = abi.Buffer(out[first].ctypes.data, abi.PIXEL_TYPES.index(out.dtype.name),
                                out.strides[1])
            self._check(self._read(some.ctypes.data, len(some), window, buffer, out.strides[0]))
        return out

    def _read(self, *arguments: object) -> int:
        """One band of a summary can take long. The main thread only waits for that, and so is free
        to see Ctrl-C."""
        read = partial(self._library.kpi_view_read, self._handle, *arguments, self._failure)
        if not self.info.ends or threading.current_thread() is not threading.main_thread():
            return int(read())
        with ThreadPoolExecutor(1) as pool:
            try:
                return int(pool.submit(read).result())
            except BaseException:
                self._library.kpi_view_cancel(self._handle)
                raise

    @staticmethod
    def _check_buffer(out: NDArray[Any], shape: tuple[int, int, int]) -> NDArray[Any]:
        if not (isinstance(out, np.ndarray) and out.shape == shape and out.flags.carray
                and out.dtype in map(np.dtype, abi.PIXEL_TYPES)):
            raise Error(f"out must be a writable, contiguous array of float32 or float64 with the "
                        f"shape {shape}")
        return out
