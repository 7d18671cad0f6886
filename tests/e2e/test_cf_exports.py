"""netCDF from xarray, gdal_translate and gdalmdimtranslate, as CDO reads it; and NODATA."""
import shutil

import netCDF4
import numpy as np
import pytest
import xarray

import rasters
import support
from rasters import assert_same, gdal, open_model, read

import gdal_kpi  # after support, which tells where the package is

needs_cdo = pytest.mark.skipif(not shutil.which("cdo"), reason="CDO is not installed")
WRITERS = ["xarray", "gdal_translate", "gdalmdimtranslate"]
FLAGS = ["-name", "tas", "-units", "degC", "-stamp", "end", "-outsize", 30, 20,
         "-mo", "standard_name=air_temperature", "-mo", "institution=A & B <lab>",
         "-mo", "product_version=2"]


@pytest.fixture(scope="module", params=["EPSG:4326", "EPSG:3035"])
def model(request, tmp_path_factory):
    return rasters.fit(tmp_path_factory.mktemp("cf"), support.synthetic_rows(12, 49),
                       "-t_srs", request.param, *FLAGS)


def export(writer, model, **options):
    if writer == "xarray":
        with xarray.open_dataset(model, engine="kpi", **options) as dataset:
            dataset.to_netcdf("out.nc")
    else:
        flags = [word for item in options.items() for word in ("-oo", "=".join(item))]
        assert support.run(writer, *flags, model, "out.nc").stderr == ""
    return "out.nc"


def cdo(*arguments):
    done = support.run("cdo", "-s", *arguments, env={"LD_PRELOAD": ""})
    assert "Warning" not in done.stderr, done.stderr
    return done.stdout


@pytest.mark.parametrize("writer", WRITERS)
def test_an_export_has_its_attributes_a_grid_mapping_and_where_it_can_bounds(model, writer):
    with netCDF4.Dataset(export(writer, model)) as file:
        assert file["tas"].standard_name == "air_temperature"
        assert (file.institution, file.product_version.strip()) == ("A & B <lab>", "2")
        assert file.Conventions.startswith("CF-")
        assert file[file["tas"].grid_mapping].grid_mapping_name
        if writer != "gdal_translate":
            time = file["time"]
            assert_same(file[time.bounds][:, 1], time[:])
            assert_same(file[time.bounds][1:, 0], time[:-1])


@needs_cdo
@pytest.mark.parametrize("writer", WRITERS)
def test_cdo_interpolates_and_averages_an_export(model, writer):
    points = support.write_csv(model.with_name("points.csv"), [(12, 46.5)], ["lon", "lat"])
    found = cdo("output", "-timmean", "-remapbil,lon=12_lat=46.5", export(writer, model))
    assert float(found) == pytest.approx(support.sample(model, points, "-aggregate", "mean")[0],
                                         abs=0.02)


@needs_cdo
@pytest.mark.parametrize("writer", ["xarray", "gdalmdimtranslate"])
def test_normals_are_a_cf_climatology(model, writer):
    with netCDF4.Dataset(export(writer, model, AGGREGATE="max", CYCLE="hour")) as file:
        assert file["tas"].cell_methods == "time: maximum within days time: maximum over days"
        assert file[file["time"].climatology].shape == (24, 2)
    assert cdo("ntime", "out.nc").strip() == "24"


def test_a_standard_name_goes_only_where_it_is_true(model):
    def name_of(**options):
        dataset = open_model(model, **options)
        return dataset.GetRasterBand(1).GetMetadataItem("standard_name")

    assert name_of(QUANTITY="stddev") == "air_temperature standard_error"
    assert name_of(QUANTITY="rate") is name_of(AGGREGATE="count", THRESHOLD=">9") is None


@pytest.mark.parametrize("item, words", [
    ("institution", "<key>=<value>"), ("_FillValue=1", "a key"),
    ("units=K", "-units"), ("scale_factor=2", "leave it out")])
def test_an_attribute_that_would_spoil_an_export_is_refused(item, words):
    assert words in support.refusal("fit", "-mo", item, "in.csv", "m.kpi")


def test_a_cut_array_lies_where_it_should(model):
    cut = gdal_kpi.open(model).to_xarray()[0, 5:15:2, 10:20]
    cut.to_netcdf("cut.nc")
    x, y = rasters.centres(gdal.Open('NETCDF:"cut.nc":tas'))
    assert_same(x, cut.x, 1e-6)
    assert_same(y, cut.y, 1e-6)


@pytest.mark.parametrize("writer", WRITERS)
def test_nodata_stands_for_nan_in_an_export(small_model, writer):
    with netCDF4.Dataset(export(writer, small_model, NODATA="-9999")) as file:
        pixels = file["temperature"][:]
        assert file["temperature"]._FillValue == -9999 and not np.isnan(pixels.data).any()
        assert pixels.mask.sum() == np.isnan(read(small_model)).sum() > 0


@pytest.mark.parametrize("kind", ["plain", "direction"])
def test_nodata_stays_out_of_statistics_and_averages(tmp_path, kind):
    path = rasters.fit(tmp_path, support.synthetic_rows(12, 1), "-kind", kind, "-outsize", 60, 40)
    plain, marked = open_model(path), open_model(path, NODATA=-9999)
    assert marked.GetRasterBand(1).GetNoDataValue() == -9999
    assert marked.GetRasterBand(1).ComputeStatistics(False) == \
        plain.GetRasterBand(1).ComputeStatistics(False)
    small = {"buf_xsize": 12, "buf_ysize": 8, "resample_alg": gdal.GRIORA_Average}
    assert_same(marked.ReadAsArray(**small), np.nan_to_num(plain.ReadAsArray(**small), nan=-9999),
                1e-4)
    support.run("gdal_translate", "-ot", "Int16", "-oo", "NODATA=-9999", path, "whole.tif")
    assert np.array_equal(read("whole.tif") == -9999, np.isnan(read(path)))


def test_an_address_may_follow_a_folder_as_in_a_gdalg_file(small_model):
    for path in small_model, small_model.name:
        name = f'{small_model.parent}/KPI:"{path}":"TIME={support.hour(1)}"'
        assert_same(read(name), read(small_model, TIME=support.hour(1)))
