"""Synthetic surveys, from their points to a GeoTIFF, beside gdal_grid and GMT's surface."""
import os
import subprocess
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, ogr, osr

from timing import fit, print_table

Numbers = NDArray[np.float64]
WEST, SOUTH, SIDE, CELLS = 500_000, 5_000_000, 10_000, 1024
WAVES = 60


def terrain(east: Numbers, north: Numbers) -> Numbers:
    """Waves from 10 km down to 200 m long, the lower the shorter."""
    random = np.random.default_rng(1)
    lengths = np.geomspace(SIDE, 200, WAVES)
    heights = np.zeros_like(east)
    for length, angle, phase in zip(lengths, *random.uniform(0, 2 * np.pi, (2, WAVES))):
        along = east * np.cos(angle) + north * np.sin(angle)
        heights += length / 500 * np.sin(2 * np.pi * along / length + phase)
    return heights


def write_survey(points: int, noise: float) -> None:
    random = np.random.default_rng(2)
    east, north = random.uniform(0, SIDE, (2, points))
    heights = terrain(east, north) + random.normal(0, noise, points)
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32632)
    package = gdal.GetDriverByName("GPKG").Create("survey.gpkg", 0, 0, 0, gdal.GDT_Unknown)
    layer = package.CreateLayer("survey", crs, ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
    layer.StartTransaction()
    for x, y, height in zip(east + WEST, north + SOUTH, heights):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT ({x} {y})"))
        feature["value"] = height
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def jobs(points: int) -> dict[str, list[str]]:
    grid = f"-txe {WEST} {WEST + SIDE} -tye {SOUTH + SIDE} {SOUTH} -outsize {CELLS} {CELLS}"
    cell = SIDE / CELLS
    radius = 3 * SIDE / points ** 0.5  # holds 28 points on average, so nearly always 12
    return {
        "gdal_grid": [f"gdal_grid -q -zfield value -ot Float32 {grid} "
                      f"-a invdistnn:radius={radius}:max_points=12 survey.gpkg gdal_grid.tif"],
        "gdal_kpi": [f"gdal_kpi fit -q -overwrite -zfield value -tr {cell} {cell} "
                     f"-te {WEST} {SOUTH} {WEST + SIDE} {SOUTH + SIDE} survey.gpkg survey.kpi",
                     "gdal_translate -q survey.kpi gdal_kpi.tif"]}


def seconds(commands: list[str]) -> Numbers:
    """On the clock, and on all processors together."""
    before = np.array(os.times())
    for command in commands:
        subprocess.run(command.split(), check=True)
    _, _, user, system, clock = np.array(os.times()) - before
    return np.array([clock, user + system])


def measure() -> Iterator[list[object]]:
    centres = (np.arange(CELLS) + 0.5) * SIDE / CELLS
    truth = terrain(*np.meshgrid(centres, centres[::-1]))
    for points, noise in [(100_000, 0.0), (100_000, 1.0), (10_000, 1.0)]:
        write_survey(points, noise)
        tools = jobs(points)
        times = {name: seconds(commands) for name, commands in tools.items()}
        misses = np.array([gdal.Open(f"{name}.tif").ReadAsArray() - truth for name in tools])
        theirs, ours = np.sqrt(np.mean(misses[:, np.isfinite(misses).all(0)] ** 2, 1))
        yield [points, noise, float(times["gdal_kpi"][1]),
               *map(float, times["gdal_kpi"] / times["gdal_grid"]), float(ours / theirs)]


def beside_gmt() -> Iterator[list[object]]:
    """500 x 300 pixels, of which clouds hide three tenths."""
    x, y = np.meshgrid(np.arange(500.0), np.arange(300.0))
    truth, clouds = terrain(20.0 * x, 20.0 * y), terrain(100.0 * y, 100.0 * x)
    clear = clouds < np.quantile(clouds, 0.7)
    heights = truth + np.random.default_rng(3).normal(0, 0.5, x.shape)
    np.savetxt("image.csv", np.c_[x[clear] + WEST, y[clear] + SOUTH, heights[clear]], "%.2f", ",",
               header="x,y,value", comments="")
    box = f"{WEST - 0.5} {SOUTH - 0.5} {WEST + 499.5} {SOUTH + 299.5}"
    ours = seconds([f"gdal_kpi fit -q -overwrite -a_srs EPSG:32632 -te {box} -tr 1 1 image.csv "
                    "image.kpi", "gdal_translate -q image.kpi image.tif"])
    theirs = seconds([f"gmt surface image.csv -h1 -R{WEST}/{WEST + 499}/{SOUTH}/{SOUTH + 299} -I1 "
                      "-T0.25 -Vq -Ggmt.nc"])
    errors = np.array([gdal.Open(path).ReadAsArray()[::-1] - truth
                       for path in ("image.tif", "gmt.nc")])
    rmse = np.sqrt(np.mean(errors[:, ~clear & np.isfinite(errors).all(0)] ** 2, 1))
    yield [int(clear.sum()), float(ours[1]), *map(float, ours / theirs), float(rmse[0] / rmse[1])]


def growth() -> Iterator[list[object]]:
    for points in 50_000, 500_000:
        east, north = np.random.default_rng(2).uniform(0, SIDE, (2, points))
        np.savetxt("points.csv", np.c_[east / 1e5, north / 1e5, terrain(east, north)], "%.8f", ",",
                   header="lon,lat,value", comments="")
        start = os.times().elapsed
        memory = fit("points.csv", "points.kpi")
        yield [points, os.times().elapsed - start, round(memory / 2 ** 20)]


def run() -> None:
    print_table(f"A synthetic survey to {CELLS} x {CELLS} cells, over gdal_grid -a invdistnn",
                ["points", "noise", "CPU s", "time ratio", "CPU ratio", "RMSE ratio"], measure())
    print_table("A synthetic image with holes, over gmt surface -T0.25",
                ["pixels", "CPU s", "time ratio", "CPU ratio", "RMSE ratio in the holes"],
                beside_gmt())
    print_table("Fitting one large survey", ["points", "seconds", "peak MiB"], growth())
