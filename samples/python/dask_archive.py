"""Fit the periods of a long archive on Dask workers, and compute over the models as one array.

Prints the highest value of each step, and saves the mean map as mean.nc beside the models.
On a cluster, each worker needs gdal_kpi, the plugin, and the same files under the same paths.
"""
# Dask annotates only part of its API.
# mypy: allow-untyped-calls
import argparse
import shlex
import subprocess
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xarray
from dask.array.core import concatenate, from_delayed
from dask.delayed import delayed
from distributed import Client, LocalCluster
from numpy.typing import NDArray
from osgeo import gdal

CHUNK_PIXELS = 8_000_000


def open_model(model: Path) -> gdal.Dataset:
    gdal.UseExceptions()
    return gdal.Open(str(model))


def fit(readings: Path, model: Path, flags: list[str]) -> str:
    """Returns the variogram, in the form that -variogram takes."""
    done = subprocess.run(["gdal_kpi", "fit", "-q", *flags, str(readings), str(model)],
                          capture_output=True, text=True)
    if done.returncode != 0:
        raise RuntimeError(f"{readings}: {done.stderr.strip()}")
    return str(open_model(model).GetMetadataItem("VARIOGRAM", "KPI"))


def fit_periods(client: Client, periods: list[Path], folder: Path, flags: list[str]) -> list[Path]:
    """The first period gives the variogram, so that the maps keep their character throughout."""
    models = [folder / f"{period.stem}.kpi" for period in periods]
    if len(set(models)) < len(models):
        raise ValueError("the periods' files need different names")
    variogram = client.submit(fit, periods[0], models[0], flags).result()
    shared = [*flags, "-variogram", variogram]
    client.gather([client.submit(fit, period, model, shared)
                   for period, model in zip(periods[1:], models[1:])])
    return models


def read_bands(model: Path, bands: list[int]) -> NDArray[np.float32]:
    """Each task opens a handle of its own, which is cheap, and so needs no lock."""
    dataset = open_model(model)
    return np.stack([dataset.GetRasterBand(band).ReadAsArray() for band in bands])


def lazy_array(model: Path) -> xarray.DataArray:
    dataset = open_model(model)
    rows, columns = dataset.RasterYSize, dataset.RasterXSize
    bands = list(range(1, dataset.RasterCount + 1))
    length = max(1, CHUNK_PIXELS // (rows * columns))
    groups = [bands[start:start + length] for start in range(0, len(bands), length)]
    chunks = [from_delayed(delayed(read_bands)(model, group), (len(group), rows, columns), "f4")
              for group in groups]
    left, width, _, top, _, height = dataset.GetGeoTransform()
    times = [dataset.GetRasterBand(band).GetDescription().rstrip("Z") for band in bands]
    return xarray.DataArray(concatenate(chunks), dims=("time", "y", "x"), coords={
        "time": np.array(times, dtype="datetime64[ms]"),
        "y": top + (np.arange(rows) + 0.5) * height,
        "x": left + (np.arange(columns) + 0.5) * width})


def open_archive(models: list[Path]) -> xarray.DataArray:
    """One lazy (time, y, x) array. Models on different grids are refused."""
    return xarray.concat([lazy_array(model) for model in models], dim="time", join="exact")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("periods", type=Path, nargs="+", help="files of readings, in time order")
    parser.add_argument("folder", type=Path, help="where the models go")
    parser.add_argument("--border", type=Path, required=True, help="gives the periods one grid")
    parser.add_argument("--flags", default="", help="more flags for gdal_kpi fit, in one string")
    parser.add_argument("--scheduler", help="a cluster's address (default: start a local one)")
    parser.add_argument("--workers", type=int, default=2, help="of the local cluster")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    folder = arguments.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)
    # Dask runs a fit on each worker thread, so each fit keeps to one core.
    flags = ["--config", "GDAL_NUM_THREADS", "1", "-border", str(arguments.border.resolve()),
             *shlex.split(arguments.flags)]
    with ExitStack() as stack:
        cluster = arguments.scheduler or stack.enter_context(LocalCluster(
            host="127.0.0.1", n_workers=arguments.workers, threads_per_worker=1,
            dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}))
        client = stack.enter_context(Client(cluster))
        periods = [period.resolve() for period in arguments.periods]
        maps = open_archive(fit_periods(client, periods, folder, flags))
        results = xarray.Dataset({"mean": maps.mean("time", skipna=False),
                                  "highest": maps.max(("y", "x"))}).compute()
    results["mean"].to_netcdf(folder / "mean.nc")
    print("time,highest")
    for time, value in zip(results.time.values, results.highest.values):
        print(f"{np.datetime_as_string(time, unit='s')}Z,{value:.6g}")


if __name__ == "__main__":
    main()
