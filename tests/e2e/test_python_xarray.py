"""Reading through the Python package, beside the GDAL driver."""
import support  # first, since it tells Python where the package is

import os
import pickle
import shutil
import signal
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import matplotlib
import numpy as np
import pytest
import rioxarray
import xarray
from matplotlib import pyplot

import gdal_kpi
import rasters
from rasters import assert_same, read
from support import hour

matplotlib.use("Agg")
SIZE = "40,30"


def open_maps(path, **options):
    return xarray.open_dataarray(path, engine=gdal_kpi.KpiBackend, **options)


def test_the_dataset_is_what_the_driver_shows(small_model):
    dataset = xarray.open_dataset(small_model)
    maps, driver = dataset.temperature, rasters.open_model(small_model)
    assert maps.dims == ("time", "y", "x") and maps.units == "degC"
    assert maps.time.dtype.kind == "M"
    assert [f"{time}Z" for time in maps.time.values.astype("M8[s]")] == rasters.dates(driver)
    assert maps.rio.crs.to_epsg() == 4326 and (maps * 2).mean("time").rio.crs.to_epsg() == 4326
    assert_same(maps.rio.transform().to_gdal(), driver.GetGeoTransform(), 1e-12)
    assert (maps.x.standard_name, maps.y.units) == ("longitude", "degrees_north")
    assert_same(maps.values, read(small_model))
    assert_same(gdal_kpi.open(small_model).read(), read(small_model))


@pytest.mark.parametrize("ours, drivers", [
    ({"resolution": 0.125, "extent": (11, 46, 13, 47)},
     {"RESOLUTION": 0.125, "EXTENT": "11,46,13,47"}),
    ({"SIZE": SIZE, "QUANTITY": "stddev", "DATA_TYPE": "Float64"},) * 2,
    ({"size": (40, 30), "time": datetime(2024, 3, 1, 1, 30), "exact": False},
     {"SIZE": SIZE, "TIME": hour(1.5), "EXACT": "NO"}),
    ({"size": (40, 30), "time": slice(np.datetime64("2024-03-01T01"), None),
      "time_step": timedelta(minutes=45)},
     {"SIZE": SIZE, "TIME": f"{hour(1)}/..", "TIME_STEP": "PT45M"}),
    ({"size": (40, 30), "aggregate": "max", "time_step": "PT2H"},
     {"SIZE": SIZE, "AGGREGATE": "max", "TIME_STEP": "PT2H"}),
])
def test_open_options(small_model, ours, drivers):
    expected, model = read(small_model, **drivers), gdal_kpi.open(small_model)
    for maps in (open_maps(small_model, **ours), open_maps(small_model, open_options=ours),
                 model.to_xarray(**ours), model.to_xarray(chunks={"y": 7}, **ours)):
        assert maps.dtype == expected.dtype
        assert_same(maps.values, expected)


def test_any_index_gives_what_it_would_of_the_whole(small_model):
    maps = open_maps(small_model, size=(300, 200), cache=False)
    whole, random = maps.compute(), np.random.default_rng(1)

    def key(length):
        first, second = (int(end) for end in random.integers(-length, length, 2))
        return [first, slice(first, second), slice(first, None, int(random.integers(2, 90))),
                slice(length - 1, None, -3), random.integers(0, length, 4), slice(None)
                ][random.integers(6)]

    for _ in range(150):
        keys = tuple(key(length) for length in maps.shape)
        xarray.testing.assert_identical(maps[keys].compute(), whole[keys])
    points = {axis: xarray.DataArray(random.integers(0, 200, 9), dims="point") for axis in "yx"}
    xarray.testing.assert_identical(maps.isel(points).compute(), whole.isel(points))


def test_only_what_is_asked_for_is_evaluated(small_model):
    maps = open_maps(small_model, size=(2_000_000, 1_000_000))  # 48 TB
    some = maps[2, [300_000, 700_000], 500_000:1_500_001:500_000]
    for cell in some.stack(cell=("y", "x")):
        assert_same(cell, rasters.series_at(small_model, float(cell.x), float(cell.y))[2], 1e-5)


def test_threads_pickles_and_tokens(small_model):
    value, error = (open_maps(small_model, size=SIZE, quantity=quantity, chunks={"time": 1, "y": 8})
                    for quantity in ("value", "stddev"))
    expected = read(small_model, SIZE=SIZE) - read(small_model, SIZE=SIZE, QUANTITY="stddev")
    assert_same((value - error).compute(num_workers=8).values, expected)
    assert_same(pickle.loads(pickle.dumps(value - error)).values, expected)
    model = gdal_kpi.open(small_model)
    names = [model.to_xarray(chunks=8, size=SIZE, exact=exact).data.name for exact in (1, 0, 1)]
    assert names[0] == names[2] != names[1]
    lazy = open_maps(small_model, size=SIZE, cache=False)
    with ThreadPoolExecutor(8) as pool:
        bands = list(pool.map(lambda band: lazy[band % 6].values, range(60)))
    assert_same(bands, np.tile(read(small_model, SIZE=SIZE), (10, 1, 1)))


def test_a_refitted_file_is_not_mixed_with_the_old_one(tmp_path, monkeypatch):
    rasters.fit(tmp_path, support.synthetic_rows(), "-outsize", 40, 30)
    maps, expected = open_maps("model.kpi"), read("model.kpi")
    stored = pickle.dumps(maps)
    monkeypatch.chdir("/")
    assert_same(pickle.loads(stored).values, expected)
    rasters.fit(tmp_path, [[*row[:4], row[4] + 1] for row in support.synthetic_rows()],
                "-outsize", 40, 30)
    with pytest.raises(gdal_kpi.Error, match="has changed"):
        pickle.loads(stored).load()


def test_exports_keep_times_bounds_and_crs(small_model):
    dataset = xarray.open_dataset(small_model, engine="kpi", size=SIZE, aggregate="mean",
                                  time_step="PT3H")
    dataset.to_netcdf("means.nc")
    again = xarray.load_dataset("means.nc", decode_coords="all")
    assert again.temperature.cell_methods.startswith("time: mean") and again.rio.crs == "EPSG:4326"
    assert (again.time_bnds[:, 1] - again.time == np.timedelta64(3, "h")).all()
    assert_same(again.temperature, read(small_model, SIZE=SIZE).reshape(2, 3, 30, 40).mean(1), 1e-5)
    gdal_kpi.open(small_model).to_xarray(size=SIZE)[1].rio.to_raster("step.tif")
    assert_same(rioxarray.open_rasterio("step.tif")[0], read(small_model, SIZE=SIZE)[1])


def test_models_without_time_or_beyond_nanoseconds(tmp_path):
    rows = support.synthetic_rows(steps=1)
    timeless = rasters.fit(tmp_path, [[*row[:3], row[4]] for row in rows], "-outsize", 40, 30,
                           columns=["station", "lon", "lat", "value"])
    assert gdal_kpi.open(timeless).times is None
    assert_same(open_maps(timeless)[3:, 20].values, read(timeless)[0, 3:, 20])
    old = rasters.fit(tmp_path, [[*row[:3], "1500-06-01", row[4]] for row in rows])
    assert open_maps(old).time.dt.year.values.tolist() == [1500]


def test_virtual_files_and_dems_go_through_gdal(small_model, tmp_path):
    with zipfile.ZipFile("m.zip", "w") as archive:
        archive.write(small_model, "m.kpi")
    zipped = gdal_kpi.open(f"/vsizip/{tmp_path}/m.zip/m.kpi")
    assert_same(zipped.to_xarray(chunks=16, size=SIZE).values, read(small_model, SIZE=SIZE))
    rows = [[*row[:4], row[4] - row[1] % 1, 200 * (row[1] % 1)] for row in support.synthetic_rows()]
    model = rasters.fit(tmp_path, rows, "-elevfield", "z", "-outsize", 40, 30,
                        columns=[*support.COLUMNS, "z"])
    rasters.write_dem("dem.tif", lambda x, y: 200 * (x % 1), (9, 44, 15, 49), 0.05).FlushCache()
    with pytest.raises(gdal_kpi.Error, match="DEM="):
        open_maps(model)
    assert_same(open_maps(model, dem="dem.tif").values, read(model, DEM="dem.tif"))


def test_a_plain_read_loads_no_gdal(small_model):
    support.run(sys.executable, "-c", f"""if True:
        import gdal_kpi, xarray
        maps = xarray.open_dataarray({str(small_model)!r}, engine=gdal_kpi.KpiBackend,
                                     aggregate="mean")
        assert 10 < maps.mean() < 13 and "libgdal" not in open("/proc/self/maps").read()""",
                env={"GDAL_DRIVER_PATH": "disable"})


def test_failures_name_the_file(small_model, tmp_path):
    (tmp_path / "cut.kpi").write_bytes(small_model.read_bytes()[:-100])
    (tmp_path / "text.kpi").write_text("station,value\n" * 50)
    for name in ("missing.kpi", "cut.kpi", "text.kpi", str(tmp_path)):
        with pytest.raises(gdal_kpi.Error, match=name):
            gdal_kpi.open(name)
    with pytest.raises(gdal_kpi.Error, match="small.kpi: TIME"):
        open_maps(small_model, time="1999")
    with pytest.warns(gdal_kpi.KpiWarning, match="RESOLUTON"):
        open_maps(small_model, resoluton=1)
    with pytest.raises(gdal_kpi.Error, match="shape"):
        gdal_kpi.open(small_model).read(np.empty((1, 2, 3), "f4"))


def test_a_missing_library_is_one_clear_error(small_model, tmp_path):
    shutil.copytree(support.BUILD / "python/gdal_kpi", tmp_path / "elsewhere/gdal_kpi")
    script = f"import gdal_kpi; print(gdal_kpi.open({str(small_model)!r}).name)"
    moved = {"PYTHONPATH": str(tmp_path / "elsewhere")}
    failure = support.run(sys.executable, "-c", script, env=moved, check=False).stderr
    assert "LibraryError: cannot load libkpi_view" in failure and failure.count("Traceback") == 1
    assert support.run(sys.executable, "-c", script, env={
        **moved, "GDAL_KPI_LIBRARY_PATH": str(support.BUILD / "lib")}).stdout == "temperature\n"


def test_plots(small_model):
    model = gdal_kpi.open(small_model)
    *maps, legend = model.plot(size=SIZE).axes
    assert [panel.get_title() for panel in maps] == [f"2024-03-01 0{i}:00" for i in range(6)]
    assert legend.get_ylabel() == "temperature (degC)"
    assert_same(maps[4].images[0].get_array().filled(np.nan), read(small_model, SIZE=SIZE)[4])
    _, ax = pyplot.subplots()
    assert model.plot(ax, aggregate="mean", vmin=0).axes[0].images[0].norm.vmin == 0
    with pytest.raises(gdal_kpi.Error, match="6 bands"):
        model.plot(ax)
    pyplot.close("all")


def test_users_text_stays_text_in_a_notebook_and_a_plot(tmp_path):
    text = r"<script>$\x$&"
    rows = support.write_csv("<i>.csv", support.synthetic_rows())
    model = gdal_kpi.fit(rows, "<b>.kpi", a_srs="EPSG:4326", name=text, units=text)
    html = model._repr_html_()
    assert "&lt;script&gt;" in html and "data:image/png;base64,iVBOR" in html
    assert not any(tag in html for tag in ("<script", "<b>", "<i>"))
    model.plot(size=SIZE).savefig("plot.png")
    pyplot.close("all")


def test_ctrl_c_ends_a_long_summary_before_it_is_done(tmp_path):
    """Each is ten billion values of work, so the signal comes long before its end."""
    model = gdal_kpi.open(rasters.fit(tmp_path, support.synthetic_rows(stations=8, steps=3000)))
    out = np.full((1, 2000, 2000), -1, "float32")
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    for work in (lambda: model.read(out, aggregate="max", size=(2000, 2000)),
                 lambda: model.preview("max.png", aggregate="max", width=3000)):
        with pytest.raises(KeyboardInterrupt):
            try:
                signal.setitimer(signal.ITIMER_REAL, 0.2)
                work()
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, previous)
    assert (out[0, -1] == -1).all() and not os.path.exists("max.png")
