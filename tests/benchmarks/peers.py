"""What people use in place of gdal-kpi."""
import csv
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]


def load(readings: Path) -> tuple[Array, Array]:
    """The positions, and the values by step and station. A gap gets its step's mean."""
    with open(readings, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    places, station = np.unique([[float(row["lon"]), float(row["lat"])] for row in rows], axis=0,
                                return_inverse=True)
    times, step = np.unique([row["time"] for row in rows], return_inverse=True)
    values = np.full((len(times), len(places)), np.nan)
    values[step, station] = [float(row["value"]) for row in rows]
    return places, np.where(np.isnan(values), np.nanmean(values, 1, keepdims=True), values)


def krige(places: Array, values: Array, like: gdal.Dataset) -> Array:
    """Ordinary kriging of every step as one matrix product. Its variogram is given, not fitted."""
    left, width, _, top, _, height = like.GetGeoTransform()
    x, y = np.meshgrid(left + (np.arange(like.RasterXSize) + 0.5) * width,
                       top + (np.arange(like.RasterYSize) + 0.5) * height)
    per_range = np.array([np.cos(np.radians(top)), 1]) / 3
    stations, pixels = places * per_range, np.c_[x.ravel(), y.ravel()] * per_range
    count = len(stations)
    system = np.ones((count + 1, count + 1))
    system[:count, :count] = np.exp(-cdist(stations, stations)) + 0.1 * np.eye(count)
    system[count, count] = 0
    dual = np.linalg.solve(system, np.c_[values, np.zeros(len(values))].T)
    maps: Array = dual[:count].T @ np.exp(-cdist(stations, pixels)) + dual[count, :, None]
    return maps


def grid(places: Array, values: Array, like: gdal.Dataset) -> None:
    """gdal_grid's inverse distance for every step, in this process and in memory."""
    left, width, _, top, _, height = like.GetGeoTransform()
    bounds = [left, top, left + width * like.RasterXSize, top + height * like.RasterYSize]
    for step in values:
        source = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
        layer = source.CreateLayer("stations")
        for (x, y), value in zip(places, step):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT Z ({x} {y} {value})"))
            layer.CreateFeature(feature)
        gdal.Grid("", source, format="MEM", width=like.RasterXSize, height=like.RasterYSize,
                  outputBounds=bounds, outputType=gdal.GDT_Float32, algorithm="invdist")
