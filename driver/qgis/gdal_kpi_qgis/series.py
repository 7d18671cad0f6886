"""The series of a model at one place, with its 90% band and the nearest station's readings."""
from __future__ import annotations

import csv
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gdal_kpi
import numpy as np
from gdal_kpi import abi, commands
from gdal_kpi.tables import Columns, Table
from gdal_kpi.view import Address, View
from numpy.typing import NDArray

from .raster_layers import has_fixed_stations, sample_flags, title_of

Numbers = NDArray[np.float64]
NORMAL_95 = 1.645  # the normal distribution's 95th percentile


@dataclass(frozen=True)
class Station:
    name: str
    x: float
    y: float
    times: NDArray[np.datetime64]
    readings: Numbers


@dataclass(frozen=True)
class Series:
    label: str
    times: NDArray[np.datetime64] | None  # None if the readings had none
    values: Numbers
    # A summary or another quantity has neither a band nor a station.
    band: tuple[Numbers, Numbers] | None
    station: Station | None
    wraps: bool  # at 360; the band is left to reach beyond

    def save(self, path: str) -> None:
        """As CSV, with the station's readings at the same times."""
        columns: dict[str, Any] = {"value": self.values}
        if self.band:
            low, high = (edge % 360 if self.wraps else edge for edge in self.band)
            columns.update(low90=low, high90=high)
        if self.times is not None:
            columns = {"time": np.datetime_as_string(self.times, "s", "UTC"), **columns}
        if self.station:
            readings = dict(zip(self.station.times, self.station.readings))
            columns["nearest_reading"] = self.station.readings if self.times is None else \
                [readings.get(time, np.nan) for time in self.times]
        with open(path, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([list(columns), *(
                [cell if cell == cell else "" for cell in row] for row in zip(*columns.values()))])


def _band(view: View, values: Numbers, sample: Callable[..., Columns]) -> tuple[Numbers, Numbers]:
    try:
        low, high = (sample(quantile=share)["value"] for share in (0.05, 0.95))
    except gdal_kpi.Cancelled:
        raise
    except gdal_kpi.Error:  # rain that an earlier release fitted has no quantiles
        reach = NORMAL_95 * sample(quantity="stddev")["value"]
        return np.maximum(values - reach, 0), values + reach
    if view.kind() == "direction":
        return values - (values - low) % 360, values + (high - values) % 360
    return low, high


def series_at(address: Address, x: float, y: float,
              progress: Callable[[float], object] = lambda done: True) -> Series:
    """The place is in the model's CRS."""
    flags = sample_flags(address)
    is_value = flags.get("quantity", "value").lower() == "value"
    with View(address, abi.VIEW_POINTS) as view:
        place = Table(1, abi.decode(view.info.crs))
        place.add_geometries([f"POINT ({x!r} {y!r})"])

        def sample(**more: Any) -> Columns:
            return commands.run("sample", None, address.path, place, progress=progress,
                                **{**flags, **more}).tables["samples"]
        columns = sample()
        values, times = columns["value"], columns.get("time")
        if np.isnan(values).all():
            raise gdal_kpi.Error("The model has no value here. Click on its map.")
        band = station = None
        if is_value and not {"aggregate", "quantile", "member"} & set(flags):
            band = _band(view, values, sample)
            if has_fixed_stations(address.path):
                station = _nearest_station(address.path, x, y)
        return Series(title_of(address), times, values, band, station,
                      is_value and view.kind() == "direction")


def _nearest_station(path: str, x: float, y: float) -> Station | None:
    """Of those whose readings the model holds, which are those within its border."""
    with View(Address(path), abi.VIEW_POINTS) as view:
        stations = view.stations()
        east, north = np.array([station[1:] for station in stations]).T
        if turn := view.x_period():
            east, north, x, y = (2 * np.pi / turn * angle for angle in (east, north, x, y))
            order = np.argsort(np.sin((north - y) / 2) ** 2
                               + np.cos(north) * np.cos(y) * np.sin((east - x) / 2) ** 2)
        else:
            order = np.argsort(np.hypot(east - x, north - y))
        times = view.times()
        times = np.zeros(1, "datetime64[ms]") if times is None else times
        for index in order.tolist():
            readings = view.readings(index)
            if not np.isnan(readings).all():
                name, station_x, station_y = stations[index]
                return Station(name, station_x, station_y, times, readings)
    return None
