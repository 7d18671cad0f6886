"""What the driver says about a model, and its options for the grid and the times."""
import shutil
from pathlib import Path

import numpy as np
import pytest

import rasters
import support
from rasters import assert_same, dates, gdal, open_model, read, refusal
from support import hour


def rows_at(times):
    return [[*row[:3], times[index % len(times)], row[4]]
            for index, row in enumerate(support.synthetic_rows(12, len(times)))]


def test_bands_are_dated_georeferenced_and_named(small_model):
    dataset = open_model(small_model)
    assert dataset.GetDriver().ShortName == "KPI"
    assert dates(dataset) == [hour(step) for step in range(6)]
    assert max(dataset.RasterXSize, dataset.RasterYSize) == 1024
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "4326"
    assert dataset.GetSpatialRef().GetDataAxisToSRSAxisMapping() == [2, 1]
    np.testing.assert_allclose(support.extent(dataset), (10, 45, 14, 48), atol=0.8)
    for band in rasters.bands(dataset):
        assert band.DataType == gdal.GDT_Float32 and np.isnan(band.GetNoDataValue())
        assert band.GetUnitType() == "degC"
        assert band.GetMetadataItem("NETCDF_VARNAME") == "temperature"


def test_the_account_of_the_fit_has_its_own_domain(small_model):
    dataset = open_model(small_model)
    assert "KPI" in dataset.GetMetadataDomainList()
    assert "range=" in dataset.GetMetadataItem("VARIOGRAM", "KPI")
    assert dataset.GetMetadataItem("KIND", "KPI") == "plain"
    assert all(key.startswith(("NETCDF_DIM", "time#")) for key in dataset.GetMetadata())


def test_the_plugin_exports_only_its_entry_point_and_needs_no_solver():
    plugin = support.BUILD / "gdalplugins" / "gdal_KPI.so"
    symbols = support.run("nm", "-D", "--defined-only", plugin).stdout.splitlines()
    assert [line.split()[-1] for line in symbols] == ["GDALRegister_KPI"]
    headers = support.run("objdump", "-p", plugin).stdout
    assert not any(f"lib{name}" in headers for name in ("geos", "lapack", "openblas", "proj"))


def test_other_files_are_left_to_other_drivers(tmp_path):
    gdal.Translate("named.kpi", str(support.COLORADO / "elevation.tif"), format="GTiff")
    assert gdal.Open("named.kpi").GetDriver().ShortName == "GTiff"


def test_a_model_is_read_only(small_model):
    assert "read-only" in refusal(small_model, flags=gdal.OF_RASTER | gdal.OF_UPDATE)


@pytest.mark.parametrize("options, size, transform", [
    ({"EXTENT": "10,40,20,50", "RESOLUTION": "3"}, (4, 4), (10, 3, 0, 50, 0, -3)),
    ({"EXTENT": "10,45,10.9,45.9", "RESOLUTION": "0.05"}, (18, 18), (10, .05, 0, 45.9, 0, -.05)),
    ({"EXTENT": "10,45,14,48", "RESOLUTION": "0.5, 0.25"}, (8, 12), (10, .5, 0, 48, 0, -.25)),
    ({"EXTENT": "10,45,14,48", "SIZE": "16,3"}, (16, 3), (10, .25, 0, 48, 0, -1)),
])
def test_grid(small_model, options, size, transform):
    dataset = open_model(small_model, **options)
    assert (dataset.RasterXSize, dataset.RasterYSize) == size
    assert dataset.GetGeoTransform() == transform


def test_size_keeps_the_extent_and_extent_the_cells(small_model):
    default = open_model(small_model)
    assert_same(support.extent(open_model(small_model, SIZE="7,9")), support.extent(default), 1e-12)
    part = open_model(small_model, EXTENT="11,46,13,47")
    assert_same(support.extent(part), (11, 46, 13, 47), 1e-12)
    assert part.GetGeoTransform()[1] == pytest.approx(default.GetGeoTransform()[1], rel=0.01)


@pytest.mark.parametrize("options, hours", [
    ({"TIME": hour(2)}, [2]),
    ({"TIME": "2024-03-01T10:30+08:00"}, [2.5]),
    ({"TIME": f"{hour(1)}/{hour(3)}"}, [1, 2, 3]),
    ({"TIME": f"{hour(0.5)}/{hour(3.5)}"}, [1, 2, 3]),
    ({"TIME": "2020/2030"}, range(6)),
    ({"TIME": f"{hour(4)}/.."}, [4, 5]),
    ({"TIME": f"../{hour(1)}"}, [0, 1]),
    ({"TIME": f"{hour(1)}/PT2H"}, [1, 2, 3]),
    ({"TIME_STEP": "PT30M"}, np.arange(11) / 2),
    ({"TIME_STEP": "PT2H"}, [0, 2, 4]),
    ({"TIME_STEP": "P1D"}, [0]),
    ({"TIME": f"{hour(0.25)}/{hour(1.25)}", "TIME_STEP": "PT30M"}, [0.25, 0.75, 1.25]),
])
def test_times(small_model, options, hours):
    wanted = [hour(float(step)) for step in hours]
    assert dates(open_model(small_model, **options)) == wanted
    points = support.write_csv("at.csv", [[12, 46.5, t] for t in wanted], ["lon", "lat", "time"])
    assert_same(rasters.series_at(small_model, 12, 46.5, **options),
                support.sample(small_model, points), 1e-12)


def test_steps_beyond_the_model_are_left_out_with_a_warning(small_model):
    done = support.run("gdalinfo", "-oo", "TIME=2024-02-29T23:00Z/2024-03-02", "-oo",
                       "TIME_STEP=PT3H", small_model)
    assert "left out" in done.stderr
    assert done.stdout.count("Description") == 2 and hour(2) in done.stdout


def test_a_span_includes_its_end_despite_rounding(small_model):
    dataset = open_model(small_model, TIME=f"{hour(1)}/2024-03-01T01:00:00.7Z", TIME_STEP="PT0.1S")
    assert dates(dataset)[-2:] == ["2024-03-01T01:00:00.600Z", "2024-03-01T01:00:00.700Z"]
    assert dataset.GetMetadataItem("NETCDF_DIM_time_VALUES") == "{0,0.1,0.2,0.3,0.4,0.5,0.6,0.7}"
    assert dataset.GetMetadataItem("time#units").startswith("seconds since")


def test_months_follow_the_calendar_before_1970_too(tmp_path):
    model = rasters.fit(tmp_path, rows_at(["1963-12-31", "1964-02-01", "1964-05-05"]))
    assert [date[:10] for date in dates(open_model(model, TIME_STEP="P1M"))] == [
        "1963-12-31", "1964-01-31", "1964-02-29", "1964-03-31", "1964-04-30"]


def test_readings_without_a_time_give_one_undated_band(tmp_path):
    rows = [[*row[:3], row[4]] for row in support.synthetic_rows(steps=1)]
    model = rasters.fit(tmp_path, rows, "-name", "pH", columns=["station", "lon", "lat", "value"])
    dataset = open_model(model)
    assert dates(dataset) == ["pH"] and dataset.GetMetadata() == {}
    assert_same(rasters.series_at(model, *rows[0][1:3]), rows[0][3:], 1e-11)
    array = open_model(model, gdal.OF_MULTIDIM_RASTER).GetRootGroup().OpenMDArray("pH")
    assert_same(array.ReadAsArray(), dataset.ReadAsArray())
    assert "had no time" in refusal(model, TIME="2024")
    assert "two time steps" in refusal(model, QUANTITY="rate")


@pytest.mark.parametrize("option, values", [
    ("RESOLUTION", ["", "0", "-1", "fine", "1,2,3", "1,", "nan", "inf", "0.1m"]),
    ("SIZE", ["", "10", "0,10", "10,-1", "1.5,2", "10x10", "1,2,3"]),
    ("EXTENT", ["", "1,2,3", "3,2,1,4", "1,2,3,2", "a,b,c,d", "0,0,inf,1"]),
    ("TIME", ["", "noon", "2024-02-30", "2023", "2025/2026", "2025/..", f"{hour(3)}/{hour(1)}",
              f"{hour(1)}/later"]),
    ("TIME_STEP", ["", "10", "PT0S", "-PT1H", "P", "PT0.0001S"]),
    ("DATA_TYPE", ["Byte", "double"]),
    ("QUANTITY", ["slope"]),
    ("BAND_LABELS", ["perhaps"]),
    ("DEM", ["unneeded.tif"]),
])
def test_a_bad_value_is_quoted_with_the_file(small_model, option, values):
    for value in values:
        message = refusal(small_model, **{option: value})
        assert message.startswith(f"{small_model}: {option}={value} ")


@pytest.mark.parametrize("options, advice", [
    ({"RESOLUTION": 1, "SIZE": "2,2"}, "only one"),
    ({"RESOLUTION": 1e-300}, "limit of 10000000"),
    ({"SIZE": "10000001,1"}, "limit of 10000000"),
    ({"EXTENT": "-1e308,0,1e308,1", "SIZE": "2,2"}, "Check EXTENT"),
    ({"EXTENT": "1e16,0,2e16,1", "SIZE": "2,2"}, "Check EXTENT"),
    ({"RESOLUTION": 1e300}, "Check EXTENT and RESOLUTION"),
    ({"TIME": "2024-03", "TIME_STEP": "PT1H"}, "needs a span"),
    ({"TIME": f"{hour(1.2)}/{hour(1.8)}"}, "Add TIME_STEP"),
    ({"TIME": "2024-02-10/2024-04", "TIME_STEP": "P1M"}, "no instant"),
    ({"TIME": "2025"}, f"{hour(0)}/{hour(5)}"),
    ({"TIME_STEP": "PT0.001S"}, "GDAL_MAX_BAND_COUNT"),
    ({"TIME_STEP": "PT0.001S", "flags": gdal.OF_MULTIDIM_RASTER}, "limit of 2000000"),
])
def test_a_refusal_gives_the_remedy(small_model, options, advice):
    assert advice in refusal(small_model, **options)


def test_options_can_be_part_of_the_name(small_model):
    awkward = 'a:"b"\\c.kpi'
    shutil.copy(small_model, awkward)
    name = open_model(awkward, gdal.OF_MULTIDIM_RASTER, TIME=hour(1.5), SIZE="8,6").GetDescription()
    assert_same(read(name), read(small_model, TIME=hour(1.5), SIZE="8,6"))
    assert_same(read(name, SIZE="4,3"), read(small_model, TIME=hour(1.5), SIZE="4,3"))
    assert open_model(name).GetFileList() == [awkward]
    assert "quotes" in refusal(f'KPI:"{small_model}":TIME={hour(1)}')
    assert "TIMES" in support.run("gdalinfo", f'KPI:"{small_model}":TIMES=2024').stderr


@pytest.mark.parametrize("flags", [gdal.OF_RASTER, gdal.OF_RASTER | gdal.OF_SHARED])
def test_options_survive_in_a_vrt(small_model, flags, monkeypatch):
    shutil.copy(small_model, "model.kpi")
    options = {"TIME": hour(3), "SIZE": "8,6"}
    dataset, expected = open_model("model.kpi", flags, **options), read(small_model, **options)
    assert_same(gdal.BuildVRT("", [dataset]).ReadAsArray(), expected[0])
    gdal.BuildVRT("built.vrt", [dataset]).FlushCache()
    gdal.Translate("translated.vrt", dataset).FlushCache()
    gdal.Warp("warped.vrt", dataset, width=8, height=6).FlushCache()
    files = sorted(Path().resolve().glob("*.vrt"))
    monkeypatch.chdir("..")
    assert len(files) == 3
    for file in files:
        assert_same(read(file), expected)
        assert support.run("gdalinfo", "-checksum", file).stderr == ""


def test_the_band_limit_is_gdals_own(small_model):
    assert "90001 time steps" in refusal(small_model, TIME_STEP="PT0.2S")
    gdal.SetConfigOption("GDAL_MAX_BAND_COUNT", "90001")
    try:
        assert_same(read(small_model, TIME_STEP="PT0.2S", SIZE="1,1")[::18000],
                    read(small_model, SIZE="1,1"))
    finally:
        gdal.SetConfigOption("GDAL_MAX_BAND_COUNT", None)
