"""The examples in samples/python, and what rasterio and rioxarray make of a model."""
import os
import sys

import numpy as np
import pytest
import rasterio
import rioxarray
import xarray

import rasters
import support
from rasters import assert_same, open_model, read
from support import hour


def run_sample(name, *arguments):
    """The lines that it prints after the first, split at commas."""
    done = support.run(sys.executable, support.ROOT / "samples" / "python" / name, *arguments,
                       env={"PATH": f"{support.GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"})
    return [line.split(",") for line in done.stdout.splitlines()[1:]]


def numbers(lines):
    return np.array([line[1:] for line in lines], float).squeeze()


def test_fit_and_read():
    lines = run_sample("fit_and_read.py", "colorado.kpi")
    assert [line[0][:7] for line in lines] == [f"1995-{month:02}" for month in range(1, 13)]
    july = [float(row["value"]) for row in support.read_csv(support.COLORADO / "readings.csv")
            if row["time"] == "1995-07-01"]
    assert_same(numbers(lines)[6], (min(july), max(july)), 4)


def test_point_series(small_model):
    rows = support.synthetic_rows()[:6]
    lines = run_sample("point_series.py", small_model, *rows[0][1:3], "PT15M")
    assert [line[0] for line in lines] == [hour(quarter / 4) for quarter in range(21)]
    assert_same(numbers(lines)[::4], [row[4] for row in rows], 1e-9)
    assert_same(numbers(lines), support.smooth_field(*rows[0][1:3], np.arange(21) / 4), 0.02)


def test_regional_mean(small_model, tmp_path):
    region = rasters.write_polygon(tmp_path / "r.geojson", [(11, 46), (13, 46), (13, 47), (11, 47)])
    support.run("ogr2ogr", "-t_srs", "EPSG:3857", "region.gpkg", region)
    dataset = open_model(small_model, EXTENT="11,46,13,47", SIZE="200,100")
    weights = np.cos(np.radians(rasters.centres(dataset)[1]))
    assert_same(numbers(run_sample("regional_mean.py", small_model, "region.gpkg")),
                np.average(dataset.ReadAsArray().mean(axis=2), axis=1, weights=weights), 0.01)


def test_monthly_normals(tmp_path):
    months = ["2020-01-01", "2020-02-01", "2021-01-01", "2021-02-01"]
    rows = [[*row[:3], months[index % 4], row[4]]
            for index, row in enumerate(support.synthetic_rows(steps=4))]
    model = rasters.fit(tmp_path, rows, "-outsize", 40, 30)
    run_sample("monthly_normals.py", model, "normals.tif")
    assert_same(read("normals.tif"), read(model).reshape(2, 2, 30, 40).mean(axis=0), 1e-5)
    assert_same(support.extent(open_model("normals.tif")), support.extent(open_model(model)), 1e-9)
    assert open_model("normals.tif").GetSpatialRef().IsSame(open_model(model).GetSpatialRef())


def test_dask_archive(tmp_path):
    rows = support.synthetic_rows(steps=12)
    periods = [support.write_csv(f"part{part}.csv",
                                 [row for index, row in enumerate(rows) if index % 12 // 4 == part])
               for part in range(3)]
    border = rasters.write_polygon(tmp_path / "b.geojson", [(10, 45), (14, 45), (12, 48)])
    lines = run_sample("dask_archive.py", "--border", border,
                       "--flags=-a_srs EPSG:4326 -outsize 40 30", *periods, "models")
    models = [f"models/part{part}.kpi" for part in range(3)]
    assert len({open_model(model).GetMetadataItem("VARIOGRAM", "KPI") for model in models}) == 1
    maps = np.concatenate([read(model) for model in models])
    assert [line[0] for line in lines] == [hour(step) for step in range(12)]
    assert_same(numbers(lines), np.nanmax(maps, axis=(1, 2)), 1e-4)
    assert_same(xarray.load_dataarray("models/mean.nc").values, maps.mean(axis=0), 1e-4)


@pytest.mark.parametrize("options, hours", [({}, range(6)), ({"TIME": hour(0.25)}, [0.25]),
                                            ({"TIME_STEP": "PT150M"}, [0, 2.5, 5])])
def test_rioxarray_has_a_time_coordinate(small_model, options, hours):
    maps = rioxarray.open_rasterio(small_model, SIZE="40,30", **options)
    assert maps.name == "temperature" and maps.dims == ("time", "y", "x")
    assert [time.isoformat() + "Z" for time in maps.time.values] == [hour(step) for step in hours]
    assert_same(maps.values, read(small_model, SIZE="40,30", **options))


def test_without_labels_rioxarray_can_save_one_step(small_model):
    maps = rioxarray.open_rasterio(small_model, SIZE="40,30", BAND_LABELS="NO")
    assert (maps.long_name, maps.units) == ("temperature", "degC")
    maps.isel(time=1).rio.to_raster("step.tif")
    assert_same(read("step.tif"), read(small_model, SIZE="40,30", TIME=hour(1)))


def test_rasterio_reads_masked_and_downsampled(small_model):
    with rasterio.open(small_model) as dataset:
        assert dataset.descriptions[2] == hour(2) and dataset.crs.to_epsg() == 4326
        masked = dataset.read(3, out_shape=(30, 40), masked=True)
    expected = read(small_model, SIZE="40,30")[2]
    assert np.array_equal(masked.mask, np.isnan(expected))
    assert_same(masked.data, expected, 1e-5)
