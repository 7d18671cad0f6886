"""Reading each kind of model, and each sort of covariate, beside a plain one and memcpy."""
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal, osr

from reading import HEIGHT, ROUNDS, WIDTH, copy_bands, read_bands
from timing import best_times, fit, print_table

COLORADO = Path(__file__).resolve().parents[2] / "samples" / "colorado"
STATIONS, STEPS = 100, 48
Numbers = NDArray[np.float64]


def pattern(lon: Numbers, lat: Numbers, step: int) -> Numbers:
    return np.asarray(np.sin(5 * lon + step) * np.cos(6 * lat))


def stamp(step: int) -> str:
    return str(np.datetime64("2024-03-01T00:00") + np.timedelta64(step, "h"))


def write_raster(path: str, steps: int) -> str:
    lon, lat = np.meshgrid(np.arange(9.01, 15, 0.02), np.arange(48.99, 44, -0.02))
    raster = gdal.GetDriverByName("GTiff").Create(path, *lon.shape[::-1], steps, gdal.GDT_Float32)
    raster.SetGeoTransform((9, 0.02, 0, 49, 0, -0.02))
    raster.SetProjection(osr.GetUserInputAsWKT("EPSG:4326"))
    for step in range(steps):
        raster.GetRasterBand(step + 1).WriteArray(pattern(lon, lat, step))
        raster.GetRasterBand(step + 1).SetDescription(stamp(step) if steps > 1 else "")
    return path


def fit_synthetic(model: str, kind: str, moves: bool, *options: object) -> str:
    random = np.random.default_rng(1)
    lon, lat = random.uniform((10, 45), (14, 48), (STATIONS, 2)).T
    lines = ["lon,lat,time,value"]
    for step in range(STEPS):
        field = np.sin(lon + step / 4) * np.cos(lat) + pattern(lon, lat, step * moves) / 2
        values = {"rain": np.maximum(field, 0), "log": np.exp(field),
                  "direction": 60 * field % 360}.get(kind, field)
        lines += [f"{x},{y},{stamp(step)},{value:.2f}" for x, y, value in zip(lon, lat, values)]
    Path("synthetic.csv").write_text("\n".join(lines))
    fit("-kind", kind, "-outsize", WIDTH, HEIGHT, *options, "synthetic.csv", model)
    return model


def time_reads(models: dict[str, str]) -> dict[str, float]:
    """All must have as many bands."""
    cube = gdal.Open(next(iter(models.values()))).ReadAsArray()
    return best_times({**{name: partial(read_bands, path, cube) for name, path in models.items()},
                       "memcpy": partial(copy_bands, cube.copy(), cube)}, ROUNDS)


def run(others: list[Path]) -> None:
    still = ["-covariate", "c=" + write_raster("still.tif", 1)]
    moving = ["-covariate", "c=" + write_raster("moving.tif", STEPS)]
    models = {kind: fit_synthetic(f"{kind}.kpi", kind, False)
              for kind in ("plain", "rain", "log", "direction")}
    models["with a trend"] = fit_synthetic("trend.kpi", "plain", False, "-trend", "linear")
    models["with a static covariate"] = fit_synthetic("still.kpi", "plain", False, *still)
    models["with one that varies"] = fit_synthetic("moving.kpi", "plain", True, *moving)
    models["rain with a radar"] = fit_synthetic("radar.kpi", "rain", True, *moving)
    times = time_reads(models)
    print_table(f"All {STEPS} bands of synthetic models", ["", "s", "/ plain", "/ memcpy"],
                ([name, seconds, seconds / times["plain"], seconds / times["memcpy"]]
                 for name, seconds in times.items()))
    fit("-border", COLORADO / "border.geojson", "-dem", COLORADO / "elevation.tif",
        "-outsize", WIDTH, HEIGHT, COLORADO / "readings.csv", "colorado.kpi")
    rows: list[list[object]] = []
    for path in [Path("colorado.kpi"), *others]:
        own, copy = time_reads({"own": str(path)}).values()
        rows.append([path.name, own, own / copy])
    print_table("All bands of real models", ["", "s", "/ memcpy"], rows)
