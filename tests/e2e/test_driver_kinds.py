"""Directions, logs, rain and covariates, as the driver serves them and as they are drawn."""
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import rasters
import support
from rasters import assert_same, gdal, open_model, read, refusal, write_dem
from support import gdal_kpi, hour

BOX = (9, 44, 15, 49)
GRID = {"EXTENT": "11,46,13,47", "SIZE": "40,20", "DATA_TYPE": "Float64"}


def fit_kind(factory, kind, field):
    return rasters.fit(factory.mktemp(kind), support.synthetic_rows(field=field), "-kind", kind)


@pytest.fixture(scope="module")
def wind(tmp_path_factory):
    return fit_kind(tmp_path_factory, "direction",
                    lambda lon, lat, step: (25 * (lon - 12) + 8 * (step - 2.5)) % 360)


@pytest.fixture(scope="module")
def showers(tmp_path_factory):
    return fit_kind(tmp_path_factory, "rain", lambda lon, lat, step: max(0, 6 * (lon - 12) + step))


def turn(a, b):
    return (np.asarray(a) - b + 180) % 360 - 180


def ramp_of(style):
    return [(float(item.get("value")), item.get("color"))
            for item in ElementTree.parse(style).iter("item")]


def test_the_kind_and_its_units_are_told(wind):
    dataset = open_model(wind)
    assert dataset.GetMetadataItem("KIND", "KPI") == "direction"
    assert dataset.GetRasterBand(1).GetUnitType() == "degree"
    assert open_model(wind, QUANTITY="rate").GetRasterBand(1).GetUnitType() == "degree/h"


def test_directions_are_averaged_the_short_way_round(wind):
    steps = read(wind, **GRID)
    assert steps.min() < 5 and steps.max() > 355
    assert abs(turn(read(wind, AGGREGATE="mean", **GRID)[0],
                    stats.circmean(steps, 360, axis=0))).max() < 1e-4
    dataset = open_model(wind, TIME=hour(2), **GRID)
    band = dataset.GetRasterBand(1)
    coarse = band.ReadAsArray(buf_xsize=5, buf_ysize=2, resample_alg=gdal.GRIORA_Average)
    cells = steps[2].reshape(2, 10, 5, 8).swapaxes(1, 2).reshape(2, 5, -1)
    assert abs(turn(coarse, stats.circmean(cells, 360, axis=2))).max() < 1e-3
    assert abs(turn(band.ComputeStatistics(True)[2], stats.circmean(steps[2], 360))) < 0.5
    assert_same(band.ComputeStatistics(False),
                [steps[2].min(), steps[2].max(), stats.circmean(steps[2], 360),
                 stats.circstd(steps[2], 360)], 1e-6)


def test_an_average_of_directions_keeps_the_border(wind):
    manner = {"buf_xsize": 30, "buf_ysize": 20, "resample_alg": gdal.GRIORA_Average}
    directions, errors = (open_model(wind, TIME=hour(2), QUANTITY=name).ReadAsArray(**manner)
                          for name in ("value", "stddev"))
    assert np.array_equal(np.isnan(directions), np.isnan(errors)) and np.isnan(errors).any()


@pytest.mark.parametrize("aggregate", ["sum", "min", "max"])
def test_directions_have_only_a_mean(wind, aggregate):
    assert "their mean" in refusal(wind, AGGREGATE=aggregate)
    assert "their mean" in support.refusal("preview", "-aggregate", aggregate, wind, "out.png")


def test_directions_get_a_ramp_that_closes(wind):
    first, *between, last = ramp_of(wind.with_suffix(".qml"))
    assert (first[0], last[0]) == (0, 360) and first[1] == last[1]
    assert len({colour for _, colour in [first, *between]}) == len(between) + 1


def test_logs_get_a_logarithmic_ramp(tmp_path_factory):
    model = fit_kind(tmp_path_factory, "log", lambda lon, *_: 10 ** (lon - 11))
    gdal_kpi("style", "-ramp", "000000,ffffff", "-range", 0.1, 1000, model)
    values, colours = zip(*ramp_of(model.with_suffix(".qml")))
    assert {0.1, 1, 10, 100, 1000} < set(values)
    assert_same([int(colour[1:3], 16) for colour in colours],
                (np.log10(values) + 1) / 4 * 255, 0.51)


def test_dry_places_are_left_blank(showers):
    entry = ElementTree.parse(showers.with_suffix(".qml")).find(".//pixelListEntry")
    assert entry.attrib == {"min": "0", "max": "0", "percentTransparent": "100"}

    def painted(*flags):
        gdal_kpi("preview", "-overwrite", "-ramp", "ff0000,ff0000", "-steps", 1, *flags, showers,
                 "out.png")
        return (read("out.png")[:, 150:].T == (255, 0, 0)).all(axis=2).sum()

    values = read(showers, TIME=hour(0))
    assert painted() / painted("-quantity", "stddev") == pytest.approx(
        (values > 0).sum() / np.isfinite(values).sum(), abs=0.01)


def waves(lon, lat):
    return np.sin(5 * lon) * np.cos(7 * lat)


def fit_on_waves(folder, *flags):
    rows = [[*row[:4], row[4] + 4 * waves(*row[1:3]), waves(*row[1:3])]
            for row in support.synthetic_rows(80)]
    return rasters.fit(folder, rows, "-zfield", "value", *flags, columns=[*support.COLUMNS, "sea"])


def test_a_covariate_from_a_column_is_served_with_a_raster(tmp_path):
    model = fit_on_waves(tmp_path, "-covfield", "sea")
    assert "COVARIATES=sea=<raster>" in refusal(model)
    assert "-covariate sea=<raster>" in support.refusal("preview", model, "out.png")
    write_dem("a,b.tif", waves, BOX, 0.01)
    dataset = open_model(model, COVARIATES="sea=a,b.tif", **GRID)
    x, y = np.meshgrid(*rasters.centres(dataset))
    assert_same(dataset.ReadAsArray()[0], support.smooth_field(x, y, 0) + 4 * waves(x, y), 0.3)
    for text, advice in [("land=a.tif", "It has sea"), ("a.tif", "name=raster"), ("sea=", "name="),
                         ("sea=a,b.tif,sea=a,b.tif", "two rasters"), ("sea=no.tif", "no.tif")]:
        assert advice in refusal(model, COVARIATES=text)


def test_a_given_raster_replaces_the_embedded_one(tmp_path):
    write_dem("sea.tif", waves, BOX, 0.01)
    write_dem("calm.tif", lambda x, y: 0 * x, BOX, 0.5)
    model = fit_on_waves(tmp_path, "-covariate", "sea=sea.tif")
    x, y = np.meshgrid(*rasters.centres(open_model(model, **GRID)))
    change = read(model, **GRID) - read(model, COVARIATES="sea=calm.tif", **GRID)
    assert_same(change[3], 4 * waves(x, y), 0.3)
    gdal_kpi("style", "-covariate", "sea=calm.tif", "-output", "calm.qlr", model)
    assert ElementTree.parse("calm.qlr.vrt").findtext(".//OOI") == f"sea={tmp_path}/calm.tif"


def test_pictures_take_a_comma_as_part_of_a_path(tmp_path):
    write_dem("sea.tif", waves, BOX, 0.01)
    model = fit_on_waves(tmp_path, "-covariate", "sea=sea.tif")
    gdal.Translate("a, b.png", "sea.tif", outputType=gdal.GDT_Byte)
    gdal_kpi("style", "-covariate", "sea=a, b.png", "-output", "layer.qlr", model)
    assert ElementTree.parse("layer.qlr.vrt").findtext(".//OOI") == f"sea={tmp_path}/a, b.png"
    assert "would replace the input" in support.refusal(
        "preview", "-overwrite", "-covariate", "sea=a, b.png", model, "a, b.png")


@pytest.mark.parametrize("options", [{}, {"TIME_STEP": "PT25M"}, {"AGGREGATE": "mean"}])
def test_a_dated_raster_serves_as_the_embedded_one_does(tmp_path, options):
    def drifting(lon, lat, step):
        return waves(lon + step / 3, lat)

    radar = gdal.Translate("radar.tif", write_dem("one.tif", waves, BOX, 0.05), bandList=[1] * 6)
    for step, band in enumerate(rasters.bands(radar)):
        band.SetDescription(hour(step))
        band.WriteArray(drifting(*np.meshgrid(*rasters.centres(radar)), step))
    del band, radar
    rows = support.synthetic_rows(60, field=lambda *at: 10 + 4 * drifting(*at))
    model = rasters.fit(tmp_path, rows, "-covariate", "radar=radar.tif")
    embedded = read(model, **GRID, **options)
    assert_same(read(model, COVARIATES="radar=radar.tif", **GRID, **options), embedded, 1e-3)
    assert embedded[0].std() > 0.1
