"""A year's mean and the series of districts, beside reading every band of a synthetic network."""
import csv
import json
import subprocess
from pathlib import Path

import numpy as np
from osgeo import gdal

from scaling import write_network
from timing import best_times, fit, print_table

STATIONS, STEPS = 1000, 8760
DISTRICTS_A_SIDE = 10


def open_model(*options: str) -> gdal.Dataset:
    return gdal.OpenEx("network.kpi", gdal.OF_RASTER, open_options=["NUM_THREADS=1", *options])


def write_districts() -> None:
    """Slanted quadrilaterals that tile the raster."""
    model, side = open_model(), DISTRICTS_A_SIDE
    left, width, _, top, _, height = model.GetGeoTransform()
    corners = np.stack(np.meshgrid(*[np.linspace(0, 1, side + 1)] * 2), -1)
    corners[1:-1, 1:-1] += np.random.default_rng(2).uniform(-.3, .3, (side - 1, side - 1, 2)) / side
    corners = (left, top) + corners * (width * model.RasterXSize, height * model.RasterYSize)
    rings = [corners[[j, j, j + 1, j + 1, j], [i, i + 1, i + 1, i, i]].tolist()
             for j in range(side) for i in range(side)]
    Path("districts.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"district": number},
         "geometry": {"type": "Polygon", "coordinates": [ring]}}
        for number, ring in enumerate(rings)]}))


def read_all_bands() -> None:
    """Into one buffer, and with no sum, which would only slow the peer."""
    model = open_model()
    pixels = np.empty((model.RasterYSize, model.RasterXSize), np.float32)
    for number in range(model.RasterCount):
        model.GetRasterBand(number + 1).ReadAsArray(buf_obj=pixels)


def sample_districts() -> None:
    subprocess.run(["gdal_kpi", "sample", "-q", "-overwrite", "network.kpi", "districts.geojson",
                    "districts.csv"], check=True)


def count_rows(path: str) -> int:
    with open(path, encoding="utf-8") as file:
        return sum(1 for _ in csv.reader(file)) - 1


def run() -> None:
    write_network(STATIONS, STEPS)
    fit("-kind", "plain", "network.csv", "network.kpi")
    write_districts()
    peer = "all bands, one after another"
    seconds = best_times({
        peer: read_all_bands,
        "AGGREGATE=mean": lambda: open_model("AGGREGATE=mean").ReadAsArray(),
        "AGGREGATE=mean CYCLE=month":
            lambda: open_model("AGGREGATE=mean", "CYCLE=month").ReadAsArray(),
        f"{DISTRICTS_A_SIDE ** 2} polygons at every step, to CSV": sample_districts}, 2)
    print_table(f"Summarising a synthetic network of {STATIONS} stations x {STEPS} hours",
                ["work", "s", "/ all bands"],
                ([name, time, time / seconds[peer]] for name, time in seconds.items()))
    readings = count_rows("network.csv")
    print_table("Its size, with readings of one decimal", ["file", "bytes for each reading"],
                ([name, Path(name).stat().st_size / readings]
                 for name in ("network.csv", "network.kpi")))
