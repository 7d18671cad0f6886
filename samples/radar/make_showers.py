#!/usr/bin/env python3
"""Writes gauges.csv and radar.nc: six hours of synthetic showers, as gauges and a radar see them.

usage: make_showers.py [folder]
"""
import csv
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, osr

Array = NDArray[np.float64]

SEED = 1
GAUGES = 50
HOURS = 6
DAY, FIRST_HOUR = "2024-06-01", 12  # UTC
EPSG, WEST, SOUTH = 32632, 500_000, 5_500_000
WIDTH, HEIGHT = 100, 80  # km, which is also the radar's cell
WIND = (12, 4)  # km an hour
RADAR_SHARE = 0.6  # of the rain, on average

# Where each shower starts (km), its radius (km) and its peak (mm an hour).
SHOWERS = np.random.RandomState(SEED).uniform((-60, -20, 4, 3), (100, 80, 10, 12), (30, 4))


def true_rain(x: Array, y: Array, hour: int) -> Array:
    """The hour's rain in mm, at km from the south-west corner."""
    rain = np.full_like(x, -0.5)  # so that showers have an edge
    for east, north, radius, peak in SHOWERS:
        away = np.hypot(x - east - WIND[0] * hour, y - north - WIND[1] * hour)
        rain += peak * np.exp(-(away / radius) ** 2)
    return np.maximum(rain, 0)


def cell_centres() -> tuple[Array, Array]:
    x, y = np.meshgrid(np.arange(WIDTH) + 0.5, np.arange(HEIGHT)[::-1] + 0.5)
    return x, y


def write_gauges(path: Path, random: np.random.RandomState) -> None:
    x, y = random.uniform(2, WIDTH - 2, GAUGES), random.uniform(2, HEIGHT - 2, GAUGES)
    with open(path, "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["station", "x", "y", "time", "rain"])
        for hour in range(HOURS):
            caught = true_rain(x, y, hour) * random.lognormal(0, 0.05, GAUGES)
            table.writerows(
                [f"G{i + 1:02}", round(WEST + 1000 * x[i]), round(SOUTH + 1000 * y[i]),
                 f"{DAY}T{FIRST_HOUR + hour}:00Z", f"{caught[i]:.1f}"] for i in range(GAUGES))


def write_radar(path: Path, random: np.random.RandomState) -> None:
    """The radar reads low, more so to the east, and is speckled."""
    x, y = cell_centres()
    radar = gdal.GetDriverByName("MEM").Create("", WIDTH, HEIGHT, HOURS, gdal.GDT_Float32)
    radar.SetGeoTransform((WEST, 1000, 0, SOUTH + 1000 * HEIGHT, 0, -1000))
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    radar.SetSpatialRef(crs)
    radar.SetMetadata({
        "NC_GLOBAL#title": "Synthetic radar rain",
        "NETCDF_DIM_EXTRA": "{time}",
        "NETCDF_DIM_time_DEF": f"{{{HOURS},6}}",  # 6 is netCDF's double
        "NETCDF_DIM_time_VALUES": "{" + ",".join(map(str, range(HOURS))) + "}",
        "time#units": f"hours since {DAY} {FIRST_HOUR}:00:00"})
    for hour in range(HOURS):
        share = RADAR_SHARE * (1.2 - 0.4 * x / WIDTH) * random.lognormal(0, 0.1, x.shape)
        band = radar.GetRasterBand(hour + 1)
        band.SetMetadata({"NETCDF_VARNAME": "rain", "units": "mm"})
        band.WriteArray((true_rain(x, y, hour) * share).round(1))
    # Without its version mark, GDAL 3.13 reads a bottom-up file upside down.
    gdal.Translate(str(path), radar, format="netCDF", creationOptions=[
        "FORMAT=NC4C", "COMPRESS=DEFLATE", "WRITE_BOTTOMUP=NO", "WRITE_GDAL_HISTORY=NO",
        "WRITE_GDAL_VERSION=NO"])


def main() -> None:
    gdal.UseExceptions()
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    random = np.random.RandomState(SEED + 1)
    write_gauges(folder / "gauges.csv", random)
    write_radar(folder / "radar.nc", random)


if __name__ == "__main__":
    main()
