"""Derivatives, standard errors, bounds and heights, as the driver serves them."""
import numpy as np
import pytest
from pyproj import Geod, Transformer

import rasters
import support
from rasters import assert_same, gdal, open_model, read, refusal, series_at, write_dem
from support import hour

BOX = (9, 44, 15, 49)
LAPSE = -0.0065
WITH_HEIGHTS = [*support.COLUMNS, "elev"]
GRID = {"EXTENT": "11,46,13,47", "SIZE": "40,20", "DATA_TYPE": "Float64"}


def hills(lon, lat):
    return 1000 + 600 * np.sin(3 * lon) * np.cos(4 * lat)


def rows_on_hills(box=(10, 45, 14, 48)):
    return [[*row[:4], row[4] + LAPSE * hills(*row[1:3]), hills(*row[1:3])]
            for row in support.synthetic_rows(60, box=box)]


def fit_on_hills(folder, *flags, rows=None):
    return rasters.fit(folder, rows or rows_on_hills(), "-zfield", "value", "-elevfield", "elev",
                       *flags, columns=WITH_HEIGHTS)


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    path = tmp_path_factory.mktemp("dem") / "dem.tif"
    write_dem(path, hills, BOX, 0.02)
    return path


@pytest.fixture(scope="module")
def heightless(tmp_path_factory):
    return fit_on_hills(tmp_path_factory.mktemp("heightless"))


@pytest.mark.parametrize("crs, method, elevation", [
    ("EPSG:4326", "patch", None), ("EPSG:4326", "mesh", None), ("EPSG:3857", "patch", None),
    ("+proj=utm +zone=32 +datum=WGS84 +units=ft", "mesh", None),
    ("EPSG:4326", "patch", "embedded"), ("EPSG:32632", "patch", "option")])
def test_derivatives_agree_with_difference_quotients(tmp_path, dem, crs, method, elevation):
    flags = ["-t_srs", crs, "-method", method, *["-dem", dem] * (elevation == "embedded")]
    model = (fit_on_hills(tmp_path, *flags) if elevation
             else rasters.fit(tmp_path, support.synthetic_rows(), *flags))
    heights = {"DEM": dem} if elevation == "option" else {}
    to_model = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    half = 1e-7 if crs == "EPSG:4326" else 0.01

    def at(x, y, time=2.25, **options):
        return series_at(model, x, y, TIME=hour(time), **heights, **options).item()

    for lon, lat in np.random.default_rng(2).uniform((11, 46), (13, 47), (5, 2)):
        x, y = to_model.transform(lon, lat)
        quotient = (at(x, y, 2.25 + 1 / 3600) - at(x, y, 2.25 - 1 / 3600)) * 1800
        assert at(x, y, QUANTITY="rate") == pytest.approx(quotient, abs=1e-6)
        for quantity, dx, dy in (("gradient_x", half, 0), ("gradient_y", 0, half)):
            ends = (x - dx, y - dy), (x + dx, y + dy)
            places = [to_model.transform(*end, direction="INVERSE") for end in ends]
            km = Geod(ellps="WGS84").inv(*places[0], *places[1])[2] / 1000
            quotient = (at(*ends[1]) - at(*ends[0])) / km
            assert at(x, y, QUANTITY=quantity) == pytest.approx(quotient, rel=1e-3, abs=1e-7)


@pytest.mark.parametrize("quantity, name, units", [
    ("rate", "temperature_rate", "degC/h"), ("GRADIENT_X", "temperature_gradient_x", "degC/km"),
    ("gradient_y", "temperature_gradient_y", "degC/km"), ("stddev", "temperature_stddev", "degC")])
def test_each_quantity_has_its_name_and_units(small_model, quantity, name, units):
    dataset = open_model(small_model, QUANTITY=quantity)
    band = dataset.GetRasterBand(1)
    assert band.GetMetadataItem("NETCDF_VARNAME") == name
    assert band.GetUnitType() == band.GetMetadataItem("units") == units


def test_the_standard_error_grows_away_from_the_stations(small_model):
    dataset = open_model(small_model, QUANTITY="stddev", SIZE="80,60", TIME=hour(1))
    error = dataset.ReadAsArray()
    inside = np.isfinite(read(small_model, SIZE="80,60")[0])
    assert (np.isfinite(error) == inside).all() and (error[inside] >= 0).all()
    stations = np.array([row[1:3] for row in support.synthetic_rows(steps=1)])
    x, y = np.meshgrid(*rasters.centres(dataset))
    distance = np.hypot((x[inside, None] - stations[:, 0]) * 0.69,
                        y[inside, None] - stations[:, 1]).min(axis=1)
    assert np.corrcoef(distance, error[inside])[0, 1] > 0.5
    assert series_at(small_model, *stations[0], QUANTITY="stddev")[1] < 0.2 * error[inside].mean()


@pytest.mark.parametrize("method", ["patch", "mesh"])
@pytest.mark.parametrize("data_type", ["Float32", "Float64"])
def test_bounds_hold_between_the_steps(tmp_path, method, data_type):
    def showers(lon, lat, step):
        return 25.1 if step == 3 and lon > 12 else 0

    rows = support.synthetic_rows(field=showers)
    values = read(rasters.fit(tmp_path, rows, "-method", method, "-max", 25.1),
                  TIME_STEP="PT20M", SIZE="100,80", DATA_TYPE=data_type).astype(float)
    assert np.nanmin(values) == 0 and 25.09 < np.nanmax(values) <= 25.1


def test_a_model_without_heights_asks_for_them(heightless):
    assert "DEM=<raster>" in refusal(heightless)


def test_the_standard_error_needs_no_heights(heightless):
    points = support.write_csv("at.csv", [[12, 46.5]], ["lon", "lat"])
    assert_same(series_at(heightless, 12, 46.5, QUANTITY="stddev"),
                support.sample(heightless, points, "-quantity", "stddev"), 1e-12)


def test_the_map_follows_the_given_heights(heightless, dem):
    dataset = open_model(heightless, DEM=dem, **GRID)
    x, y = np.meshgrid(*rasters.centres(dataset))
    assert_same(dataset.ReadAsArray()[0], support.smooth_field(x, y, 0) + LAPSE * hills(x, y), 0.3)


def test_the_option_replaces_the_embedded_heights(tmp_path, dem):
    model = fit_on_hills(tmp_path, "-dem", dem)
    write_dem("higher.tif", lambda x, y: hills(x, y) + 1000, BOX, 0.02)
    change = read(model, DEM="higher.tif", **GRID) - read(model, **GRID)
    assert_same(change, np.full_like(change, 1000 * LAPSE), 0.2)


def projected(dem):
    gdal.Warp("other.tif", str(dem), dstSRS="EPSG:32632", resampleAlg="cubic")


def with_a_vertical_crs(dem):
    gdal.Translate("other.tif", str(dem), outputSRS="EPSG:4326+5773")


def south_up(dem):
    flipped = write_dem("other.tif", lambda x, y: hills(x, y)[::-1], BOX, 0.02)
    flipped.SetGeoTransform((BOX[0], 0.02, 0, BOX[1], 0, 0.02))


def a_turn_away(dem):
    gdal.Translate("other.tif", str(dem), outputBounds=(369, 49, 375, 44))


def packed_feet(dem):
    packed = write_dem("other.tif", lambda x, y: (hills(x, y) / 0.3048 - 100) * 2, BOX, 0.02,
                       data_type=gdal.GDT_Int16)
    band = packed.GetRasterBand(1)
    band.SetUnitType("ft"), band.SetScale(0.5), band.SetOffset(100)


def feet_by_the_crs(dem):
    write_dem("feet.tif", lambda x, y: hills(x, y) * 3937 / 1200, BOX, 0.02)
    gdal.Translate("tagged.tif", "feet.tif", outputSRS="EPSG:4326+6360")
    gdal.BuildVRT("other.tif", ["tagged.tif"])


@pytest.mark.parametrize("unit, metres", [("Foot_US", 1200 / 3937), ("US_survey_foot", 1200 / 3937),
                                          ("Feet", 0.3048), ("dm", 0.1), ("Meter", 1), ("ell", 1)])
def test_heights_are_converted_and_an_unknown_unit_is_named(heightless, dem, unit, metres):
    other = write_dem("other.tif", lambda x, y: hills(x, y) / metres, BOX, 0.02)
    other.GetRasterBand(1).SetUnitType(unit)
    del other
    assert_same(read(heightless, DEM="other.tif", **GRID), read(heightless, DEM=dem, **GRID), 1e-4)
    told = support.run("gdalinfo", "-oo", "DEM=other.tif", heightless).stderr
    assert "'ell'" in told if unit == "ell" else told == ""


@pytest.mark.parametrize("rewrite", [projected, with_a_vertical_crs, south_up, a_turn_away,
                                     packed_feet, feet_by_the_crs])
def test_the_same_heights_in_another_form_give_the_same_map(heightless, dem, rewrite):
    rewrite(dem)
    assert_same(read(heightless, DEM="other.tif", **GRID), read(heightless, DEM=dem, **GRID), 0.03)


def test_warped_heights_do_not_depend_on_the_extent(heightless, dem):
    projected(dem)
    whole = read(heightless, DEM="other.tif", EXTENT="11,46,13,47", RESOLUTION=0.125)
    assert_same(read(heightless, DEM="other.tif", EXTENT="12,46,13,47", RESOLUTION=0.125),
                whole[:, :, 8:])


def test_a_global_dem_serves_a_region_across_the_antimeridian(tmp_path):
    model = fit_on_hills(tmp_path, rows=rows_on_hills((178, 45, 182, 48)))
    write_dem("global.tif", lambda x, y: hills(x % 360, y), (-180, 44, 180, 49), 0.05)
    write_dem("local.tif", hills, (177, 44, 183, 49), 0.05)
    grid = {**GRID, "EXTENT": "179,46,181,47"}
    assert_same(read(model, DEM="global.tif", **grid), read(model, DEM="local.tif", **grid), 1e-4)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632"])
@pytest.mark.parametrize("marking", [{"dstNodata": -32768}, {"dstAlpha": True}])
def test_unknown_heights_are_nodata(heightless, dem, crs, marking):
    holed = write_dem("holed.tif", lambda x, y: np.where(x < 12, -1, hills(x, y)), BOX, 0.02)
    holed.GetRasterBand(1).SetNoDataValue(-1)
    gdal.Warp("other.tif", holed, dstSRS=crs, resampleAlg="bilinear", outputType=gdal.GDT_Int16,
              **marking)
    values = read(heightless, DEM="other.tif", **GRID)
    assert np.isnan(values[:, :, :19]).all()
    assert_same(values[:, :, 21:], read(heightless, DEM=dem, **GRID)[:, :, 21:], 0.03)


def test_an_unusable_dem_is_named(heightless):
    write_dem("elsewhere.tif", hills, (50, 10, 52, 12), 0.5)
    write_dem("no_crs.tif", hills, BOX, 0.5).SetProjection("")
    gdal.GetDriverByName("GTiff").Create("picture.tif", 4, 4)
    for name, cause in (("elsewhere.tif", "outside the model's region"), ("no_crs.tif", "no CRS"),
                        ("picture.tif", "not georeferenced"), ("absent.tif", "No such file")):
        message = refusal(heightless, DEM=name)
        assert name in message and cause in message
