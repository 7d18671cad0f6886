"""What the end-to-end tests share. KPI_BUILD_DIR names the build under test."""
import csv
import json
import os
import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("KPI_BUILD_DIR", ROOT / "build")).resolve()
GDAL_KPI = BUILD / "bin" / "gdal_kpi"
COLORADO = ROOT / "samples" / "colorado"
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")
# In conda these lead to GDAL's netCDF driver and to QGIS's modules.
INHERITED = {name: os.environ.get(name, "") for name in ("GDAL_DRIVER_PATH", "PYTHONPATH")}


def search_path(variable, folder):
    return os.pathsep.join(filter(None, [str(folder), *INHERITED[variable].split(os.pathsep)]))


# Before GDAL is imported, which is when it looks for plugins.
os.environ["GDAL_DRIVER_PATH"] = search_path("GDAL_DRIVER_PATH", BUILD / "gdalplugins")
os.environ["PYTHONPATH"] = search_path("PYTHONPATH", BUILD / "python")
sys.path.insert(0, str(BUILD / "python"))

COLUMNS = ["station", "lon", "lat", "time", "value"]
WGS84 = ["-a_srs", "EPSG:4326"]


def run(*command, check=True, env=None, **options):
    """Runs any program, with `env` added to the environment."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          errors="replace", env={**os.environ, **(env or {})}, timeout=600,
                          **options)
    assert not check or done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def gdal_kpi(*arguments, env=None, **options):
    """Runs gdal_kpi. Unlike Python and GDAL's tools, it is checked for leaks."""
    env = {"ASAN_OPTIONS": "detect_leaks=1:exitcode=99:allocator_may_return_null=1", **(env or {})}
    return run(GDAL_KPI, *arguments, env=env, **options)


def refusal(*arguments, **options):
    """The one message with which gdal_kpi must fail."""
    done = gdal_kpi(*arguments, check=False, **options)
    assert done.returncode == 1, f"exit {done.returncode}\n{done.stdout}\n{done.stderr}"
    assert done.stderr.startswith("ERROR: ") and done.stderr.count("ERROR") == 1, done.stderr
    return done.stderr


def info(model):
    return json.loads(gdal_kpi("info", "-json", model).stdout)


def write_csv(path, rows, columns=COLUMNS):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])
    return path


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def sample(model, points, *options):
    """The model at the rows of the file `points`, NaN where it gives nothing."""
    out = Path(points).with_name("sampled.csv")
    gdal_kpi("sample", "-q", "-overwrite", *options, model, points, out)
    return np.array([float(row["value"] or "nan") for row in read_csv(out)])


def extent(dataset):
    left, width, _, top, _, height = dataset.GetGeoTransform()
    return left, top + height * dataset.RasterYSize, left + width * dataset.RasterXSize, top


def box_around(x, y, half=2.0 ** -10):
    """An EXTENT whose centre is the place."""
    return ",".join(str(float(side)) for side in (x - half, y - half, x + half, y + half))


def hour(step):
    return (datetime(2024, 3, 1) + timedelta(hours=step)).strftime("%Y-%m-%dT%H:%M:%SZ")


def smooth_field(lon, lat, step):
    return 10 + 3 * np.sin(lon + step / 4) + 2 * np.cos(1.3 * lat) + step / 2


def synthetic_rows(stations=30, steps=6, box=(10, 45, 14, 48), field=smooth_field, seed=1):
    """Hourly rows of COLUMNS, at stations strewn over the box (west, south, east, north)."""
    places = np.random.default_rng(seed).uniform(box[:2], box[2:], (stations, 2)).round(4)
    return [[f"S{index}", lon, lat, hour(step), round(float(field(lon, lat, step)), 3)]
            for index, (lon, lat) in enumerate(places.tolist()) for step in range(steps)]
