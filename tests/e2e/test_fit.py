"""fit and info: the model, its default raster, and the log."""
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr

from maps import (assert_hits, box, fit, project, raster, refused_fit, rows_at, series_at,
                  write_border)
from support import WGS84, extent, gdal_kpi, hour, info, refusal, sample, synthetic_rows, write_csv


@pytest.mark.parametrize("method", ["patch", "mesh"])
def test_the_driver_returns_the_readings(method):
    rows = synthetic_rows(steps=5)
    done = fit(rows, "-method", method)
    assert done.stdout.startswith("0...10...20") and "100 - done.\n" in done.stdout
    assert "150 readings of 30 stations" in done.stdout and "Wrote m.kpi" in done.stdout
    for first in range(0, len(rows), 5):
        expected = [row[4] for row in rows[first:first + 5]]
        np.testing.assert_allclose(series_at(*rows[first][1:3]), expected, rtol=0, atol=1e-11)


def test_same_input_gives_same_bytes_wherever_it_lies():
    fit(None, "--config", "GDAL_NUM_THREADS", "1")
    Path("elsewhere").mkdir()
    shutil.copy("readings.csv", "elsewhere")
    gdal_kpi("fit", *WGS84, "elsewhere/readings.csv", "n.kpi",
             env={"GDAL_NUM_THREADS": "3", "TZ": "Asia/Kolkata"})
    assert Path("n.kpi").read_bytes() == Path("m.kpi").read_bytes()


def test_info_tells_what_was_fitted():
    rows = synthetic_rows(steps=4)
    del rows[5]
    name = 'a "b"\\ <é>\n'
    fit(rows, "-name", name, "-units", "°C", "-max", 99)
    report = info("m.kpi")
    assert (report["method"], report["stations"], report["steps"]) == ("patch", 30, 4)
    assert (report["first_time"], report["last_time"]) == (hour(0), hour(3))
    assert (report["lower_bound"], report["upper_bound"]) == (0, 99)
    assert report["highest_reading"] == max(row[4] for row in rows)
    items = report["metadata"]
    assert (items["NAME"], items["UNITS"], items["SOURCE"]) == (name, "°C", "readings.csv")
    assert (items["READINGS"], items["GAPS_FILLED"]) == (119, 1) and items["MAX_ERROR"] < 1e-12
    text = " ".join(gdal_kpi("info", "m.kpi").stdout.split())
    for words in "Units °C", "WGS 84 (EPSG:4326)", "Readings 119", items["VARIOGRAM"]:
        assert words in text


def test_info_finds_an_altered_byte(small_model):
    data = bytearray(small_model.read_bytes())
    data[len(data) * 3 // 4] ^= 1
    Path("bad.kpi").write_bytes(data)
    assert "bad.kpi" in refusal("info", "bad.kpi")


def test_many_sources_are_shortened():
    rows = synthetic_rows(steps=5)
    files = [write_csv(f"{step}.csv", rows[step::5]) for step in range(5)]
    gdal_kpi("fit", *WGS84, *files, "m.kpi")
    assert info("m.kpi")["metadata"]["SOURCE"] == "0.csv, 1.csv, 2.csv and 2 more"


def test_nofill_loses_a_stations_own_bias():
    rows = synthetic_rows(steps=24)
    for index, row in enumerate(rows):
        row[4] += 5 if index // 24 % 3 == 0 else 0
    missing = rows.pop(12)
    misses = []
    for options in [], ["-nofill"]:
        fit(rows, *options)
        misses.append(abs(series_at(*missing[1:3])[12] - missing[4]))
    assert misses[0] < misses[1] / 2


def test_stages_show_the_mesh_on_the_map_and_in_the_square():
    fit(None, "-method", "mesh", "-stages", "stages.gpkg")
    stages = ogr.Open("stages.gpkg")
    counts = {True: [], False: []}
    for layer in stages:
        in_square = layer.GetName().startswith("parameter")
        west, east, _, _ = layer.GetExtent()
        assert (0 <= west < east <= 1) if in_square else (8 < west < east < 16)
        counts[in_square].append(layer.GetFeatureCount())
    triangles = info("m.kpi")["metadata"]["TRIANGLES"]
    assert triangles in counts[True] and triangles in counts[False]
    assert "several layers" in refused_fit(None, "-method", "mesh", "-stages", "s.geojson")


def test_default_raster_has_square_cells_and_1024_on_the_long_side():
    fit(None, "-border", write_border(f"POLYGON({box(10, 45, 14, 47.9)})"))
    view = raster()
    assert (view.RasterXSize, view.RasterYSize) == (1024, 743)
    assert view.GetGeoTransform()[1] == -view.GetGeoTransform()[5]
    west, south, east, north = extent(view)
    assert (west, east) == (10, 14) and south <= 45 and north >= 47.9


@pytest.mark.parametrize("options, size, bounds", [
    ("-te 0 40 14 50 -tr 3 3", (5, 4), (0, 38, 15, 50)),
    ("-te 10.1 45.1 11 46 -tr 0.05 0.05", (18, 18), (10.1, 45.1, 11, 46)),
    ("-txe 10 14 -tye 48 45 -outsize 40 10", (40, 10), (10, 45, 14, 48)),
    ("-te 10 45 14 48 -outsize 0 30", (40, 30), (10, 45, 14, 48)),
    ("-te 10 45 12 48", (683, 1024), (10, 45, 12, 48)),
])
def test_cell_size_is_kept_and_the_extent_grows(options, size, bounds):
    fit(None, *options.split())
    view = raster()
    assert (view.RasterXSize, view.RasterYSize) == size
    assert extent(view) == pytest.approx(bounds, abs=1e-12)


@pytest.mark.parametrize("options, words", [
    ("-tr 1 1 -outsize 5 5", "give one of them"),
    ("-tr 0 1", "above 0"),
    ("-outsize 1.5 2", "whole numbers"),
    ("-te 14 45 10 48", "extent is empty"),
    ("-te 500000 5000000 600000 5100000", "misses the border"),
    ("-tr 1e-9 1e-9", "limit is 10000000"),
    ("-outsize 1e300 1", "limit is 10000000"),
    ("-max 5", "raise that bound (-max)"),
])
def test_impossible_requests_are_refused(options, words):
    assert words in refused_fit(None, *options.split())


def test_values_do_not_depend_on_the_extent():
    fit(None, "-te", 10, 45, 14, 48, "-tr", 0.125, 0.125)
    whole = raster().ReadAsArray()
    fit(None, "-te", 12, 45, 14, 46.5, "-tr", 0.125, 0.125)
    np.testing.assert_array_equal(raster().ReadAsArray(), whole[:, 12:, 16:])


def test_distances_are_true_at_60_degrees_north():
    """A degree east is half a degree north, so these four are equally far from the centre."""
    places = [(9.8, 60), (10.2, 60), (10, 59.9), (10, 60.1)]
    fit(rows_at(places, lambda x, y, step: 10 * (y == 60), steps=2), "-min", "none", "-density", 12,
        "-variogram", "exponential:range=30:nugget=0:ratio=1")
    assert series_at(10, 60) == pytest.approx([5, 5], abs=0.1)


def test_t_srs_projects_the_raster_and_sample_follows():
    rows = synthetic_rows(steps=1)
    fit(rows, "-t_srs", "EPSG:32632", "-tr", 1000, 1000)
    assert raster().GetSpatialRef().GetAuthorityCode(None) == "32632"
    x, y = project(*rows[0][1:3], "EPSG:4326", "EPSG:32632")
    assert series_at(x, y)[0] == pytest.approx(rows[0][4], abs=1e-9)
    assert_hits(rows)


def test_rain_is_not_negative_unless_the_bound_is_lifted():
    rows = synthetic_rows(steps=4, field=lambda x, y, step: 0)
    rows[5][4] = 25
    assert "(-min none)" in fit(rows, "-outsize", 200, 0, "-kind", "plain").stdout
    assert np.nanmin(raster("TIME_STEP=PT20M").ReadAsArray()) == 0
    fit(rows, "-outsize", 200, 0, "-min", "none")
    assert np.nanmin(raster("TIME_STEP=PT20M").ReadAsArray()) < 0


def test_a_model_without_time_has_one_band():
    rows = [row[:3] + row[4:] for row in synthetic_rows(steps=1)]
    fit(rows, columns=["station", "lon", "lat", "value"])
    assert raster().RasterCount == 1 and info("m.kpi")["first_time"] is None
    assert sample("m.kpi", "readings.csv") == pytest.approx([row[3] for row in rows], abs=1e-11)


def test_gdals_band_limit_is_noted():
    done = fit(synthetic_rows(steps=4), "--config", "GDAL_MAX_BAND_COUNT", 3)
    assert "4 steps" in done.stderr and "TIME=start/end" in done.stderr


def test_the_usual_mistakes_leave_no_file():
    message = refused_fit(None, "-zfield", "temp")
    assert "temp" in message and "station" in message and "value" in message
    assert "3" in refused_fit(synthetic_rows(stations=2))
    write_csv("xy.csv", [[x * 1e5, x * x * 1e5, x] for x in range(5)], ["x", "y", "value"])
    assert "-a_srs" in refusal("fit", "xy.csv", "m.kpi")
    assert "absent/m.kpi" in refused_fit(None, model="absent/m.kpi")


def test_directions_are_noticed_before_they_are_averaged():
    random = np.random.default_rng(3)
    north = synthetic_rows(steps=48, field=lambda *_: random.normal(0, 40) % 360)
    assert "-kind direction" in fit(north, "-tstep", "P1D").stderr
    assert "direction" not in fit(north, "-tstep", "P1D", "-kind", "plain").stderr
    sunshine = synthetic_rows(steps=48, field=lambda *at: max(0, 350 * np.sin(at[2] * np.pi / 12)))
    assert "direction" not in fit(sunshine, "-tstep", "P1D").stderr


def test_the_log_gives_units():
    rows = [[*row[:4], round(row[4] - 0.005 * (height := 40 * int(row[0][1:])), 3), height]
            for row in synthetic_rows()]
    write_csv("in.csv", rows, ["station", "lon", "lat", "time", "value", "height"])
    log = gdal_kpi("fit", *WGS84, "-zfield", "value", "-elevfield", "height", "-units", "degC",
                   "-variogram", "spherical:range=300:nugget=0.02:ratio=2:azimuth=40", "in.csv",
                   "m.kpi").stdout
    assert "a range of 300 km along the azimuth 40 and 150 km across it, and a nugget of 2% " in log
    slope = re.search(r"changes by (\S+) degC per 100 m of height", log)[1]
    assert float(slope) == pytest.approx(-0.5, abs=0.05)
