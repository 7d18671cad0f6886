"""GDAL's tools and virtual file systems on a model."""
import json
import re
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import numpy as np
import pytest
import xarray

import rasters
import support
from rasters import assert_same, dates, gdal, open_model, read
from support import hour

import rasterio  # after support, which tells GDAL where the plugin is
import rioxarray
from rasterio.vrt import WarpedVRT

SMALL = {"SIZE": "60,40"}


def tool(name, *arguments, env=None, **options):
    """Runs one of GDAL's programs, which must not warn."""
    flags = [word for item in options.items() for word in ("-oo", "=".join(item))]
    done = support.run(name, *flags, *arguments, env=env)
    assert done.stderr == ""
    return done.stdout


def assert_is_the_model(variable, dataset):
    """`variable` comes from netCDF, where the rows may run either way."""
    time, y, x = variable.dims
    variable = variable.sortby(y, ascending=False)
    wanted = np.array([date[:-1] for date in dates(dataset)], dtype="datetime64[ns]")
    assert time == "time" and np.array_equal(variable.time, wanted)
    assert_same(variable[x].values, rasters.centres(dataset)[0], 1e-9)
    assert_same(variable[y].values, rasters.centres(dataset)[1], 1e-9)
    assert_same(variable.values, dataset.ReadAsArray().reshape(variable.shape))


@pytest.mark.parametrize("program", ["gdal_translate", "gdalmdimtranslate"])
@pytest.mark.parametrize("times", [
    {}, {"TIME": hour(1.25)}, {"TIME": f"{hour(1)}/{hour(3)}"}, {"TIME_STEP": "PT10M"},
    {"TIME": "2024-03-01T00:00:07/PT1M", "TIME_STEP": "PT7.5S"}])
def test_netcdf_has_a_time_axis_a_name_and_units(small_model, program, times):
    tool(program, small_model, "out.nc", **SMALL, **times)
    with xarray.open_dataset("out.nc") as file:
        assert_is_the_model(file.temperature, open_model(small_model, **SMALL, **times))
        assert file.temperature.units == "degC" and file.time.standard_name == "time"
        assert "VARIOGRAM" not in str(file.attrs)
    exported = gdal.Open("out.nc")
    assert exported.GetSpatialRef().IsGeographic()
    assert_same(support.extent(exported), support.extent(open_model(small_model)), 1e-9)


@pytest.mark.parametrize("program", ["gdal_translate", "gdalmdimtranslate"])
@pytest.mark.parametrize("name, variable", [("PM2.5 / <dust>", "PM2_5____dust_"),
                                            ("time", "value_time"), ("2t", "value_2t")])
def test_netcdf_takes_any_name_uneven_steps_and_a_projection(tmp_path, program, name, variable):
    rows = [row for row in support.synthetic_rows(12) if row[3] not in (hour(1), hour(2))]
    model = rasters.fit(tmp_path, rows, "-name", name, "-t_srs", "EPSG:3035")
    tool(program, model, "out.nc", **SMALL)
    with xarray.open_dataset("out.nc") as file:
        assert_is_the_model(file[variable], open_model(model, **SMALL))
        assert file[variable].long_name == name
    assert gdal.Open("out.nc").GetSpatialRef().GetAuthorityCode(None) == "3035"


@pytest.mark.parametrize("flags", [[], ["-co", "COMPRESS=DEFLATE", "-co", "TILED=YES"],
                                   ["-of", "VRT"]])
def test_translate_keeps_pixels_dates_and_place(small_model, flags):
    options = {**SMALL, "TIME_STEP": "PT30M"}
    tool("gdal_translate", *flags, small_model, "out", **options)
    copy, model = gdal.Open("out"), open_model(small_model, **options)
    assert_same(copy.ReadAsArray(), model.ReadAsArray())
    assert dates(copy) == dates(model) and copy.GetSpatialRef().IsSame(model.GetSpatialRef())
    assert_same(copy.GetGeoTransform(), model.GetGeoTransform(), 1e-12)
    assert np.isnan(copy.GetRasterBand(1).GetNoDataValue())


@pytest.mark.parametrize("program", ["gdal_translate", "gdalmdimtranslate"])
@pytest.mark.parametrize("units", ["1", "1e-3"])
def test_a_unit_that_reads_as_a_number_stays_text(tmp_path, program, units):
    model = rasters.fit(tmp_path, support.synthetic_rows(12), "-units", units, "-name", "2024")
    tool(program, model, "out.nc", **SMALL)
    with xarray.open_dataset("out.nc") as file:
        assert (file.value_2024.units.strip(), file.value_2024.long_name.strip()) == (units, "2024")


@pytest.mark.parametrize("method", ["sum", "max", "min", "average"])
def test_warp_summarises_the_full_size_pixels_without_overviews(small_model, method):
    grid = {"EXTENT": "11.5,46,12.5,47", "SIZE": "600,600", "TIME": hour(0)}
    tool("gdalwarp", "-ovr", "NONE", "-r", method, "-ts", 6, 6, small_model, "out.tif", **grid)
    cells = read(small_model, **grid).astype(float).reshape(6, 100, 6, 100)
    np.testing.assert_allclose(read("out.tif")[0], getattr(np, method)(
        cells.swapaxes(1, 2).reshape(6, 6, -1), axis=2), rtol=1e-3)


def test_a_finer_outsize_is_evaluated_afresh(small_model):
    tool("gdal_translate", "-outsize", 150, 90, small_model, "out.tif", **SMALL)
    assert_same(read("out.tif"), read(small_model, SIZE="150,90"), 1e-5)


def test_cog_gets_the_computed_overviews(small_model):
    options = {"TIME": f"{hour(0)}/{hour(1)}", "SIZE": "600,400"}
    tool("gdal_translate", "-of", "COG", small_model, "out.tif", **options)
    assert gdal.Open("out.tif").GetMetadataItem("LAYOUT", "IMAGE_STRUCTURE") == "COG"
    assert_same(read("out.tif"), read(small_model, **options))
    assert_same(read("out.tif", OVERVIEW_LEVEL=0), read(small_model, **options, OVERVIEW_LEVEL=0))


def test_rioxarray_keeps_the_options_in_a_name_through_a_warped_vrt(small_model):
    with rasterio.open(f'KPI:"{small_model}":"TIME={hour(3)}":SIZE=60,40') as source:
        with WarpedVRT(source) as warped:
            assert_same(rioxarray.open_rasterio(warped).values, warped.read())
            assert warped.count == 1 and np.nanmean(warped.read()) == pytest.approx(
                np.nanmean(read(small_model, TIME=hour(3))), abs=0.05)


def test_warp_gives_the_value_of_each_place(small_model):
    tool("gdalwarp", "-t_srs", "EPSG:32632", "-r", "bilinear", "-ts", 100, 100, small_model,
         "out.tif")
    warped = gdal.Open("out.tif")
    x, y = (axis[50] for axis in rasters.centres(warped))
    transformation = rasters.osr.CoordinateTransformation(warped.GetSpatialRef(),
                                                          open_model(small_model).GetSpatialRef())
    assert_same(warped.ReadAsArray()[:, 50, 50],
                rasters.series_at(small_model, *transformation.TransformPoint(x, y)[:2]), 0.02)
    assert np.isnan(warped.ReadAsArray()[:, 0, 0]).all()


def test_warp_to_integers_keeps_the_border(small_model):
    support.run("gdalwarp", "-ot", "Int16", "-dstnodata", "-9999", "-oo", "SIZE=40,30", small_model,
                "whole.tif")
    pixels = read(small_model, SIZE="40,30")
    assert_same(gdal.Open("whole.tif").ReadAsArray(), np.nan_to_num(pixels, nan=-9999), 0.5)


def test_contours_lie_on_their_level(small_model):
    tool("gdal_contour", "-b", 2, "-fl", 10, small_model, "out.geojson")
    with open("out.geojson") as file:
        lines = [feature["geometry"]["coordinates"] for feature in json.load(file)["features"]]
    values = [rasters.series_at(small_model, *point)[1] for point in max(lines, key=len)[10:-10:40]]
    assert len(values) > 5
    assert_same(values, np.full(len(values), 10), 1e-3)


def test_locationinfo_gives_the_series(small_model):
    values = tool("gdallocationinfo", "-valonly", "-wgs84", small_model, 12, 46.5).split()
    assert_same(np.array(values, float), rasters.series_at(small_model, 12, 46.5), 0.02)


def test_mdiminfo_describes_the_array(small_model):
    array = json.loads(tool("gdalmdiminfo", small_model, **SMALL))["arrays"]["temperature"]
    assert array["dimensions"] == ["/time", "/y", "/x"] and array["dimension_size"] == [6, 40, 60]
    assert array["unit"] == "degC" and array["nodata_value"] == "NaN"
    assert array["srs"]["data_axis_to_srs_axis_mapping"] == [2, 3]


def test_mdimtranslate_selects_by_coordinate(small_model):
    tool("gdalmdimtranslate", "-subset", "time(2,4)", small_model, "out.nc", **SMALL)
    with xarray.open_dataset("out.nc") as file:
        assert_is_the_model(file.temperature,
                            open_model(small_model, **SMALL, TIME=f"{hour(2)}/{hour(4)}"))


def test_a_model_opens_inside_a_zip(small_model):
    with zipfile.ZipFile("models.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(small_model, "inner.kpi")
    assert_same(read("/vsizip/models.zip/inner.kpi", **SMALL), read(small_model, **SMALL))


class RangeHandler(BaseHTTPRequestHandler):
    """Serves server.content as /model.kpi, and counts what it sends."""

    def do_HEAD(self):
        self.send_response(200 if self.path == "/model.kpi" else 404)
        self.send_header("Content-Length", len(self.server.content))
        self.end_headers()

    def do_GET(self):
        if self.path != "/model.kpi":
            return self.send_error(404)
        first, last = map(int, re.findall(r"\d+", self.headers["Range"]))
        part = self.server.content[first:last + 1]
        self.send_response(206)
        self.send_header("Content-Length", len(part))
        self.send_header("Content-Range",
                         f"bytes {first}-{first + len(part) - 1}/{len(self.server.content)}")
        self.end_headers()
        self.server.sent += len(part)
        self.wfile.write(part)

    def log_message(self, *_):
        pass


def test_one_band_over_http_reads_a_small_part_of_the_file(tmp_path):
    model = rasters.fit(tmp_path, support.synthetic_rows(steps=1000))
    with HTTPServer(("127.0.0.1", 0), RangeHandler) as server:
        server.content, server.sent = model.read_bytes(), 0
        Thread(target=server.serve_forever, daemon=True).start()
        address = f"/vsicurl/http://127.0.0.1:{server.server_port}/model.kpi"
        tool("gdal_translate", "-b", 700, address, "out.tif", env={"no_proxy": "*"}, **SMALL)
        server.shutdown()
    assert_same(read("out.tif"), read(model, TIME=hour(699), **SMALL))
    assert 0 < server.sent < len(server.content) / 10
