"""The Python package's fit, validate and sample, beside the command's."""
import support  # first, since it tells Python where the package is

import json
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import rioxarray
import shapely.geometry
import xarray
from osgeo import gdal, ogr

import gdal_kpi
import rasters
from rasters import assert_same

FLAGS = {"a_srs": "EPSG:4326", "outsize": (40, 30)}
TRIANGLE = [(10, 45), (14, 45), (12, 48)]


def readings(**options):
    frame = pandas.DataFrame(support.synthetic_rows(**options), columns=support.COLUMNS)
    return frame.assign(time=pandas.to_datetime(frame.time).dt.tz_localize(None))


def as_points(frame):
    return geopandas.GeoDataFrame(frame.drop(columns=["lon", "lat"]), crs=4326,
                                  geometry=geopandas.points_from_xy(frame.lon, frame.lat))


def as_array(frame):
    places = frame.groupby("station")[["lon", "lat"]].first()
    array = frame.set_index(["station", "time"]).value.to_xarray()
    return array.assign_coords(lon=("station", places.lon), lat=("station", places.lat))


def as_cf_dataset(frame):
    dataset = as_array(frame).rename(station="site", lon="a", lat="b").to_dataset()
    dataset.a.attrs["standard_name"], dataset.b.attrs["standard_name"] = "longitude", "latitude"
    dataset.site.attrs["cf_role"] = "timeseries_id"
    return dataset.assign(bounds=(("time", "ends"), np.zeros((6, 2))))


def pixels(model):
    return rasters.read(os.fspath(model), DATA_TYPE="Float64")


@pytest.fixture
def by_command(tmp_path):
    return rasters.fit(tmp_path, support.synthetic_rows(), "-outsize", 40, 30)


def test_a_path_gives_the_commands_bytes(by_command):
    model = gdal_kpi.fit(Path("readings.csv"), "m.kpi", **FLAGS)
    assert Path(model).read_bytes() == by_command.read_bytes()
    assert any("Variogram" in line for line in model.account) and Path("m.qml").exists()
    assert model.info() == {**support.info(by_command), "file": model.path}


SOURCES = {
    "frame": lambda frame: frame,
    "index": lambda frame: frame.set_index(["station", "time"]),
    "unnamed time index": lambda frame: frame.set_index("time").rename_axis(None),
    "categories": lambda frame: frame.astype({"station": "category", "value": "Float64"}),
    "text": lambda frame: frame.astype(str),
    "datetime objects": lambda frame: frame.astype({"time": object}),
    "zone": lambda frame: frame.assign(
        time=frame.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Kathmandu")),
    "lists in a column": lambda frame: frame.assign(tags=[["a"]] * len(frame)),
    "two frames": lambda frame: [frame[:90], frame[90:]],
    "dict": lambda frame: {name: column.tolist() for name, column in frame.items()},
    "records": lambda frame: frame.to_records(index=False),
    "points": as_points,
    "array": as_array,
    "transposed array": lambda frame: as_array(frame).T,
    "CF dataset": as_cf_dataset,
}


@pytest.mark.parametrize("name", SOURCES)
def test_each_source_gives_the_commands_model(by_command, name):
    model = gdal_kpi.fit(SOURCES[name](readings()), "m.kpi", zfield="value", **FLAGS)
    assert_same(pixels(model), pixels(by_command))
    assert rasters.dates(rasters.open_model(model.path)) == [support.hour(i) for i in range(6)]
    assert set(model.stations().station) == set(readings().station)


def test_gaps_and_a_wide_frame_with_a_station_frame(tmp_path):
    frame = readings().drop(index=[3, 50, 51])
    rows = [row for index, row in enumerate(support.synthetic_rows()) if index in frame.index]
    expected = pixels(rasters.fit(tmp_path, rows, "-outsize", 40, 30))
    assert_same(pixels(gdal_kpi.fit(as_array(frame), "a.kpi", **FLAGS)), expected)
    wide = frame.pivot(index="time", columns="station", values="value")
    stations = frame.groupby("station")[["lon", "lat"]].first()
    assert_same(pixels(gdal_kpi.fit(wide, "w.kpi", stations=stations, **FLAGS)), expected)


def test_long_ids_keep_their_digits_beside_an_empty_one():
    frame = readings()
    ids = pandas.Series(frame.station.factorize()[0] + 10 ** 17, dtype="Int64")
    model = gdal_kpi.fit(frame.assign(station=ids.where(frame.index > 0)), "m.kpi", **FLAGS)
    assert set(model.stations().station) >= set(map(str, ids[6:]))


def test_a_zone_applies_only_to_times_without_one():
    frame = readings()
    aware = frame.assign(time=frame.time.dt.tz_localize("UTC"))
    assert gdal_kpi.fit(frame, "a.kpi", tz="+02:00", **FLAGS).times[0] == \
        np.datetime64("2024-02-29T22:00")
    assert gdal_kpi.fit(aware, "b.kpi", tz="+02:00", **FLAGS).times[0] == frame.time[0]


def test_an_array_brings_its_name_units_and_crs():
    points = as_points(readings()).to_crs(32632)
    array = as_array(points.assign(lon=points.geometry.x, lat=points.geometry.y))
    array = array.rename("tas").rename(lon="x", lat="y").assign_attrs(units="K")
    model = gdal_kpi.fit(array.rio.write_crs(32632), "m.kpi")
    assert (model.name, model.units) == ("tas", "K") and "UTM zone 32N" in model.crs


def test_osgeo_layers_and_datasets(tmp_path):
    as_points(readings()).to_file("points.gpkg")
    dataset = ogr.Open("points.gpkg")
    layer = dataset.GetLayer(0)
    layer.SetAttributeFilter("station <> 'S3'")
    assert len(gdal_kpi.fit(layer, "a.kpi", zfield="value").stations()) == 29
    assert len(gdal_kpi.fit(gdal.OpenEx("points.gpkg"), "b.kpi", zfield="value").stations()) == 30


@pytest.mark.parametrize("make", [
    lambda shape: shape, lambda shape: geopandas.GeoSeries([shape], crs=4326),
    lambda shape: geopandas.GeoDataFrame({"name": ["a"]}, geometry=[shape], crs=4326)])
def test_a_border_in_memory(tmp_path, make):
    path = rasters.write_polygon(tmp_path / "border.geojson", TRIANGLE)
    shape = make(shapely.geometry.Polygon(TRIANGLE))
    assert_same(pixels(gdal_kpi.fit(readings(), "a.kpi", border=shape, **FLAGS)),
                pixels(gdal_kpi.fit(readings(), "b.kpi", border=path, **FLAGS)))


def test_a_dem_in_memory():
    def height(x, y):
        return 1000 + 800 * np.sin(3 * x) * np.cos(2 * y)

    frame = readings()
    frame["value"] -= 0.006 * height(frame.lon, frame.lat)
    rasters.write_dem("dem.tif", height, (9, 44, 15, 49), 0.125).FlushCache()
    expected = pixels(gdal_kpi.fit(frame, "file.kpi", dem="dem.tif", **FLAGS))
    array = rioxarray.open_rasterio("dem.tif")
    upside_down = array[0, ::-1].drop_vars("spatial_ref").rename(x="lon", y="lat").T
    for dem in (gdal.Open("dem.tif"), array, upside_down):
        assert_same(pixels(gdal_kpi.fit(frame, "m.kpi", dem=dem, overwrite=True, **FLAGS)),
                    expected, 1e-4)
    with pytest.raises(gdal_kpi.Error, match="dem: .*evenly spaced .* along x"):
        gdal_kpi.fit(frame, "uneven.kpi", dem=array.isel(x=[0, 1, 5, 40]), **FLAGS)


def test_a_dated_covariate_in_memory():
    def radar(lon, lat, step):
        return np.sin(5 * lon + 2 * step) * np.cos(4 * lat - step)

    frame = readings(stations=60, field=lambda *place: 20 + 3 * radar(*place))
    lon, lat = np.arange(9, 15, 0.02), np.arange(44, 49, 0.02)
    array = xarray.DataArray(radar(lon, lat[:, None], np.arange(6)[:, None, None]),
                             {"time": frame.time[:6].values, "lat": lat, "lon": lon})
    model = gdal_kpi.fit(frame, "m.kpi", covariate={"radar": array}, a_srs=4326)
    between = pandas.DataFrame({"lon": [11.3, 12.1, 12.9], "lat": [46.2, 46.9, 46.4]})
    rows = model.sample(between)
    assert_same(rows.value, 20 + 3 * radar(rows.lon, rows.lat, rows.time.dt.hour), 0.05)


@pytest.mark.parametrize("source, flags, message", [
    ("missing.csv", {}, "missing.csv"),
    (None, {"zfield": "tmax"}, "tmax"),
    (None, {"zfeild": "value"}, "did you mean 'zfield'"),
    (None, {"outsize": 60}, "outsize needs <"),
    (None, {"nofill": "no"}, "True or False"),
    (None, {"name": "a\0b"}, "NUL"),
    (None, {"border": object()}, "cannot be"),
    (3, {}, "readings cannot be of the type int"),
    ([], {}, "readings"),
    (pandas.DataFrame(columns=support.COLUMNS), {}, "readings"),
    ({"lon": [1, 2, 3], "lat": [1, 2]}, {}, "one length"),
])
def test_failures_are_errors_and_print_nothing(capfd, source, flags, message):
    with pytest.raises(gdal_kpi.Error, match=message):
        gdal_kpi.fit(readings() if source is None else source, "m.kpi", **{**FLAGS, **flags})
    assert capfd.readouterr() == ("", "") and not os.listdir()


def test_a_model_is_replaced_only_on_request():
    before = Path(gdal_kpi.fit(readings(), "m.kpi", **FLAGS)).read_bytes()
    with pytest.raises(gdal_kpi.Error, match="overwrite"):
        gdal_kpi.fit(readings(seed=2), "m.kpi", overwrite=False, **FLAGS)
    assert Path("m.kpi").read_bytes() == before
    assert Path(gdal_kpi.fit(readings(seed=2), "m.kpi", overwrite=True, **FLAGS)
                ).read_bytes() != before


def test_warnings_point_at_the_caller(capfd):
    with pytest.warns(gdal_kpi.KpiWarning, match="despite its name") as caught:
        gdal_kpi.fit(readings(), "m.tif", **FLAGS)
    assert caught[0].filename == __file__ and capfd.readouterr() == ("", "")


def test_progress_is_told_drawn_and_cancels(capfd):
    seen = []
    gdal_kpi.fit(readings(), "a.kpi", progress=seen.append, **FLAGS)
    assert len(seen) > 2 and seen == sorted(seen) and seen[-1] == 1
    gdal_kpi.fit(readings(), "b.kpi", progress=True, **FLAGS)
    assert capfd.readouterr().err.endswith("#] 100%\n")
    with pytest.raises(gdal_kpi.Cancelled):
        gdal_kpi.fit(readings(), "m.kpi", progress=lambda done: done < 0.3, **FLAGS)
    with pytest.raises(ZeroDivisionError):
        gdal_kpi.fit(readings(), "m.kpi", progress=lambda done: 1 / 0, **FLAGS)
    assert not Path("m.kpi").exists()


def test_ctrl_c_stops_a_fit_and_keeps_the_old_model(capfd):
    """The signal comes from another thread while C runs, which it can only without the GIL."""
    before = Path(gdal_kpi.fit(readings(), "m.kpi", **FLAGS)).read_bytes()
    frame, started, seen = readings(stations=1500, steps=40), threading.Event(), []

    def interrupt():
        started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        gdal_kpi.fit(frame, "m.kpi", overwrite=True, **FLAGS,
                     progress=lambda done: (seen.append(done), started.set()))
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert seen[-1] < 1 and Path("m.kpi").read_bytes() == before
    assert capfd.readouterr() == ("", "")


def test_python_runs_while_a_fit_does():
    """With switching all but off, this thread runs only if the other lets go of the GIL."""
    frame, seen, ticks = readings(stations=300, steps=20), [], set()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor() as pool:
            fit = pool.submit(gdal_kpi.fit, frame, "m.kpi", progress=seen.append, **FLAGS)
            while not fit.done():
                ticks.update(seen[-1:])
                time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert fit.result() and any(0 < tick < 1 for tick in ticks)


def test_two_fits_at_once_keep_apart():
    frames = [readings(stations=120, seed=seed) for seed in (1, 2)]
    both_are_fitting = threading.Barrier(2, timeout=60)

    def fit(index):
        met = []
        return gdal_kpi.fit(frames[index], f"{index}.kpi", **FLAGS, progress=lambda done: (
            None if met or done < 0.2 else met.append(both_are_fitting.wait())))

    with ThreadPoolExecutor(2) as pool:
        models = list(pool.map(fit, range(2)))
    for model, frame in zip(models, frames):
        alone = gdal_kpi.fit(frame, "alone.kpi", overwrite=True, **FLAGS)
        assert Path(model).read_bytes() == Path(alone).read_bytes()


def test_previews_drawn_at_once_keep_apart():
    model = gdal_kpi.fit(readings(), "m.kpi", **FLAGS)

    def draw(index):
        model.preview(f"{index}.png", steps=1 + index % 4, width=400, overwrite=True)
        return Path(f"{index}.png").read_bytes()

    alone = [draw(index) for index in range(4)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(draw, range(24))) == 6 * alone


def test_config_holds_for_one_call():
    with pytest.raises(gdal_kpi.Error, match="GDAL_NUM_THREADS"):
        gdal_kpi.fit(readings(), "m.kpi", config={"GDAL_NUM_THREADS": "many"}, **FLAGS)
    assert gdal.GetConfigOption("GDAL_NUM_THREADS") != "many"


def test_validate_agrees_with_the_command(by_command):
    expected = json.loads(support.gdal_kpi("validate", "-json", *support.WGS84, "-folds", 5,
                                           "readings.csv").stdout)
    scores = gdal_kpi.validate(readings(), a_srs="EPSG:4326", folds=5)
    assert scores.report == expected and scores.rmse == expected["spline"]["rmse"]
    assert scores.stations.station.tolist() == [row["station"] for row in expected["stations"]]
    assert scores.stations.rmse.tolist() == [row["rmse"] for row in expected["stations"]]
    assert "inverse distance" in repr(scores)


def test_sampling_the_readings_gives_them_back_in_their_own_rows(small_model):
    frame = readings().sample(frac=1, random_state=1)
    before = frame.copy()
    rows = gdal_kpi.open(small_model).sample(frame)
    pandas.testing.assert_frame_equal(frame, before)
    pandas.testing.assert_frame_equal(rows.drop(columns="value"),
                                      frame.rename(columns={"value": "input_value"}))
    assert_same(rows.value, frame.value, 1e-9)


def test_places_without_a_time_get_every_step(small_model):
    model, frame = gdal_kpi.open(small_model), readings()
    towns = pandas.DataFrame({"lon": [frame.lon[0], 0, np.nan], "lat": [frame.lat[0], 0, 46]},
                             index=pandas.Index(["here", "far", "nowhere"], name="town"))
    rows = model.sample(towns)
    assert rows.index.tolist() == np.repeat(towns.index, 6).tolist()
    assert rows.time.tolist() == frame.time[:6].tolist() * 3
    assert_same(rows.value, [*frame.value[:6], *[np.nan] * 12], 1e-9)
    projected = model.sample(as_points(towns[:1]).to_crs(3857), time=frame.time[2])
    assert projected.crs == 3857
    assert_same(projected.value, frame.value[2:3], 1e-6)
    assert_same(model.sample({"lon": frame.lon[0], "lat": frame.lat[0]}).value, frame.value[:6],
                1e-9)
    towns[:1].to_csv("towns.csv")
    assert model.sample("towns.csv").town.tolist() == ["here"] * 6
    assert model.sample(towns[:0]).empty


def test_a_polygon_gets_the_mean_of_its_cells(small_model):
    model = gdal_kpi.open(small_model)
    boxes = geopandas.GeoDataFrame(geometry=[shapely.geometry.box(11, 46, 12, 47),
                                             shapely.geometry.box(12, 46, 13, 46.5)], crs=4326,
                                   index=["west", "east"])
    rows = model.sample(boxes.to_crs(3857))
    assert rows.index.tolist() == ["west"] * 6 + ["east"] * 6 and rows.crs == 3857
    for name, box in boxes.geometry.items():
        cells = model.to_xarray(extent=box.bounds, size=(200, 200))
        assert_same(rows.value[name], cells.weighted(np.cos(np.radians(cells.y))).mean(["y", "x"]),
                    1e-3)


def test_the_package_fits_and_samples_with_numpy_alone():
    support.run(sys.executable, "-c", f"""if True:
        import sys
        sys.modules.update(dict.fromkeys(["pandas", "xarray", "dask", "matplotlib", "osgeo"]))
        import gdal_kpi
        from gdal_kpi.commands import run
        columns = dict(zip({support.COLUMNS}, zip(*{support.synthetic_rows()})))
        model = gdal_kpi.fit(columns, "m.kpi", a_srs="EPSG:4326")
        values = run("sample", None, model, columns).tables["samples"]["value"]
        assert abs(values - columns["value"]).max() < 1e-9 and model.read().ndim == 3""")


def test_polygons_without_columns_have_means(small_model):
    model, shape = gdal_kpi.open(small_model), shapely.geometry.Polygon(TRIANGLE)
    geopandas.GeoDataFrame(geometry=[shape, shape], crs=4326).to_file("bare.gpkg")
    rows = model.sample("bare.gpkg")
    assert list(rows.index) == [0] * 6 + [1] * 6
    assert_same(rows.value.to_numpy(), np.tile(model.sample(shape).value, 2))


def test_a_model_whose_file_is_replaced_says_so():
    old = gdal_kpi.fit(readings(), "m.kpi", **FLAGS)
    new = gdal_kpi.fit(readings(steps=3), "m.kpi", overwrite=True, **FLAGS)
    for ask in (old.read, old.info, old.to_xarray, old.stations, lambda: old.times,
                lambda: old.sample({"lon": 12, "lat": 46}), lambda: old.preview("m.png")):
        with pytest.raises(gdal_kpi.Error, match="has changed since it was opened"):
            ask()
    assert len(new.read()) == 3 and not Path("m.png").exists()


@pytest.mark.parametrize("crs, transform", [("EPSG:4326", (9, 0.02, 0, 49, 0, -0.02)),
                                            ("EPSG:3857", (1e6, 2500, 0, 63e5, 0, -3200))])
def test_a_forked_child_fits_after_its_parent(crs, transform):
    """GDAL's pool of threads does not survive a fork."""
    support.write_csv("readings.csv", support.synthetic_rows())
    rasters.write_raster("plain.tif", np.random.default_rng(1).random((6, 250, 300)), transform,
                         crs, names=map(support.hour, range(6)))
    gdal.Translate("c.tif", "plain.tif", creationOptions=["COMPRESS=DEFLATE"])
    support.run(sys.executable, "-c", """if True:
        import os, signal, gdal_kpi
        flags = dict(a_srs=4326, covariate={"c": "c.tif"})
        gdal_kpi.fit("readings.csv", "parent.kpi", **flags)
        if os.fork() == 0:
            signal.alarm(60)
            gdal_kpi.fit("readings.csv", "child.kpi", **flags)
            os._exit(0)
        os.wait()""", env={"GDAL_NUM_THREADS": "2"})
    assert Path("child.kpi").read_bytes() == Path("parent.kpi").read_bytes()
