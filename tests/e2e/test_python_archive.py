"""Periods fitted by Dask workers that are separate processes on loopback."""
import support  # first, since it tells Python where the package is

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray
from distributed import Client, LocalCluster

import gdal_kpi
import rasters
from rasters import assert_same

FLAGS = {"a_srs": "EPSG:4326", "te": (10, 45, 14, 48), "outsize": (40, 30)}

# The first worker to fit the period that STALL names says so, and waits to be killed: halfway
# through the fit, or with the model in place but not yet reported.
WORKER = """if True:
    import asyncio, os, sys, time
    from distributed import Worker
    from gdal_kpi import commands

    def stall(path, moment):
        if os.environ["STALL"] == f"{os.path.basename(path)} {moment}":
            try:
                os.symlink(str(os.getpid()), os.path.join(os.path.dirname(path), "stalled"))
            except FileExistsError:
                return
            time.sleep(600)

    def run(command, path, source, run=commands.run, **flags):
        flags["progress"] = lambda done: stall(path, "during") if done > 0.5 else None
        result = run(command, path, source, **flags)
        stall(path, "after")
        return result

    async def work():
        async with Worker(sys.argv[1], host="127.0.0.1", nthreads=1,
                          dashboard_address="127.0.0.1:0") as worker:
            await worker.finished()

    commands.run = run
    asyncio.run(work())"""


@pytest.fixture
def start_cluster(tmp_path):
    workers = []
    with LocalCluster(host="127.0.0.1", n_workers=0, dashboard_address="127.0.0.1:0",
                      scheduler_kwargs={"dashboard": False}) as cluster, Client(cluster) as client:
        def start(stall=""):
            elsewhere = tmp_path / "workers"
            elsewhere.mkdir()
            for _ in range(2):
                workers.append(subprocess.Popen(
                    [sys.executable, "-c", WORKER, cluster.scheduler_address], cwd=elsewhere,
                    env={**os.environ, "STALL": stall}))
            client.wait_for_workers(2, timeout=300)
            return client, workers

        yield start
        for worker in workers:
            worker.kill()
            worker.wait()


def readings(field=support.smooth_field):
    frame = pandas.DataFrame(support.synthetic_rows(steps=24, field=field), columns=support.COLUMNS)
    return frame.assign(time=pandas.to_datetime(frame.time))


def kill_the_stalled(workers, sign, fitting):
    while not sign.is_symlink() and not fitting.done():
        time.sleep(0.02)
    for worker in workers:
        if sign.is_symlink() and worker.pid == int(os.readlink(sign)):
            worker.kill()


@pytest.mark.parametrize("stall", ["3.kpi during", "2.kpi after"])
def test_a_killed_worker_loses_nothing(start_cluster, tmp_path, stall):
    client, workers = start_cluster(stall)
    frame = readings()
    with ThreadPoolExecutor() as pool:
        fitting = pool.submit(gdal_kpi.fit_periods, frame.groupby(frame.time.dt.hour // 4),
                              "models", client=client, **FLAGS)
        kill_the_stalled(workers, tmp_path / "models/stalled", fitting)
    models = fitting.result()
    assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert sorted(os.listdir("models")) == [
        *(f"{period}.{kind}" for period in range(6) for kind in ("kpi", "qml")), "stalled"]

    variogram = models[0].metadata["VARIOGRAM"]
    assert {model.metadata["VARIOGRAM"] for model in models} == {variogram}
    alone = gdal_kpi.fit(frame[frame.time.dt.hour // 4 == int(stall[0])], "alone.kpi",
                         variogram=variogram, kind="plain", **FLAGS)
    assert Path(alone).read_bytes() == Path(models[int(stall[0])]).read_bytes()

    maps = xarray.open_mfdataset(models, engine="kpi", chunks={"time": 2}).value
    assert (maps.time.values == frame.time[:24].values).all()
    assert_same(client.compute(maps).result().values,
                np.concatenate([rasters.read(model.path) for model in models]))


def test_files_share_the_kind_and_a_bad_one_stops_no_other(start_cluster, tmp_path):
    def rain(lon, lat, step):  # dry in the west at first, and then wet everywhere
        return max(0, support.smooth_field(lon, lat, 0) - 9 + (10 if step > 7 else 0) + step % 2)

    start_cluster()
    frame = readings(rain)
    for name, part in frame.groupby(frame.time.dt.hour // 8):
        part.to_csv(f"{name}.csv", index=False)
    Path("bad.csv").write_text("station,lon,lat,time,value\n")
    rasters.write_polygon(tmp_path / "border.geojson", [(10, 45), (14, 45), (12, 48)])
    flags = {"a_srs": "EPSG:4326", "border": "border.geojson", "outsize": (40, 30)}
    with pytest.raises(gdal_kpi.Error, match="period bad: .*bad.csv"):
        gdal_kpi.fit_periods(["1.csv", "bad.csv", "0.csv", "2.csv"], "out", reference=0, **flags)
    assert [gdal_kpi.open(f"out/{name}.kpi").kind for name in range(3)] == ["rain"] * 3
    assert xarray.open_mfdataset("out/*.kpi", engine="kpi").value.shape == (24, 30, 40)

    Path("S1").touch()  # a station's name is no file's
    [model] = gdal_kpi.fit_periods({"all": readings().to_dict("list")}, "out", **flags)
    assert "S1" in set(model.stations().station)


@pytest.mark.parametrize("periods, flags, message", [
    (["a.csv"], {}, "border, like or te"),
    (["a/x.csv", "b/x.csv"], FLAGS, "name of its own"),
    ("a.csv", FLAGS, "list of paths"),
    (["a.csv"], {**FLAGS, "reference": "b"}, "none of the periods"),
    (["a.csv", "old.csv"], FLAGS, "old.kpi exists"),
    (["a.csv"], FLAGS, "no Dask cluster"),
])
def test_refusals(periods, flags, message):
    Path("old.kpi").write_text("kept")
    with pytest.raises(gdal_kpi.Error, match=message):
        gdal_kpi.fit_periods(periods, ".", **flags)
    assert Path("old.kpi").read_text() == "kept"
