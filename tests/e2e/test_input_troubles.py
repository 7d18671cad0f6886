"""What is known to trip other interpolators at the input."""
import itertools
from datetime import date, timedelta

import numpy as np
import pytest

import support
from osgeo import gdal, ogr

CORNERS = [(10, 45), (11, 45), (10, 46), (11, 46)]
POINTS = ["lon", "lat", "value"]


def fit(*arguments):
    done = support.gdal_kpi("fit", "-outsize", 40, 40, *arguments, "model.kpi")
    return done.stdout + done.stderr


def pixels(band=1):
    raster = gdal.Open("model.kpi")
    values = raster.GetRasterBand(band).ReadAsArray()
    return values[~np.isnan(values)]


def sample(rows, columns):
    return support.sample("model.kpi", support.write_csv("points.csv", rows, columns))


def test_a_null_reading_digs_no_pit():
    source = ogr.GetDriverByName("GPKG").CreateDataSource("in.gpkg")
    layer = source.CreateLayer("readings", geom_type=ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("t", ogr.OFTReal))
    for place, value in zip([*CORNERS, (10.5, 45.5)], [10, 10, 10, 10, None]):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (%s %s)" % place))
        feature["t"] = value
        layer.CreateFeature(feature)
    del layer, source
    assert "Skipped 1 missing reading" in fit(*support.WGS84, "in.gpkg")
    assert pixels().size > 1000 and pixels() == pytest.approx(10)


def test_nan_is_an_ordinary_gap():
    rows = [[lon, lat, index] for index, (lon, lat) in enumerate(CORNERS)]
    gaps = [[10.2 + shift, 45.5, "NaN"] for shift in (0, 0.2, 0.4)]
    assert "Skipped 3 missing readings" in fit(support.write_csv("in.csv", rows + gaps, POINTS))
    assert sample(CORNERS, POINTS[:2]) == pytest.approx([0, 1, 2, 3], abs=1e-12)
    support.write_csv("few.csv", rows[:2] + gaps, POINTS)
    message = support.refusal("fit", "few.csv", "few.kpi")
    assert "few.csv: too few stations" in message and "add stations" in message


def test_two_values_at_one_place_are_averaged_and_named():
    rows = support.synthetic_rows(stations=700, steps=1)
    twins = [["twin", 12, 46, support.hour(0), value] for value in (1, 2)]
    assert "station twin" in fit(support.write_csv("in.csv", rows + twins))
    assert sample([[12, 46]], POINTS[:2]) == pytest.approx([1.5], abs=1e-11)


def test_a_map_without_spatial_signal_says_so():
    lattice = itertools.product(range(5), repeat=2)
    rows = [[10 + i / 10, 45 + j / 10, 4 * (i % 2 and j % 2)] for i, j in lattice]
    assert "no spatial signal" in fit(support.write_csv("in.csv", rows + rows[:3], POINTS))
    assert sample([row[:2] for row in rows], POINTS[:2]) == pytest.approx(
        [row[2] for row in rows], abs=1e-11)


def test_few_and_uneven_years_keep_their_dates():
    years = dict(zip(map(support.hour, range(3)), (2004, 2010, 2014)))
    rows = [[lon, lat, years[time], value]
            for _, lon, lat, time, value in support.synthetic_rows(stations=48, steps=3)]
    fit(support.write_csv("in.csv", rows, ["lon", "lat", "year", "t"]))
    raster = gdal.Open("model.kpi")
    assert [raster.GetRasterBand(band).GetDescription() for band in (1, 2, 3)] == [
        f"{year}-01-01T00:00:00Z" for year in years.values()]
    assert support.sample("model.kpi", "in.csv") == pytest.approx([row[3] for row in rows],
                                                                  abs=1e-11)


def test_fifteen_years_of_daily_rain_are_one_command():
    random = np.random.default_rng(1)
    places = random.uniform((10, 45), (11, 46), (10, 2)).round(3).tolist()
    rain = np.maximum(random.normal(0, 4, (5479, 1)) + random.normal(0, 1, (5479, 10)), 0).round(1)
    rows = [[*place, date(2000, 1, 1) + timedelta(day), rain[day, station]]
            for day in range(5479) for station, place in enumerate(places)]
    columns = ["lon", "lat", "date", "rain"]
    fit(support.write_csv("in.csv", rows, columns))
    assert gdal.Open("model.kpi").RasterCount == 5479
    assert sample(rows[::97], columns) == pytest.approx([row[3] for row in rows[::97]], abs=1e-11)


def test_a_column_for_each_station_becomes_one_netcdf():
    support.write_csv("wide.csv", [["2024-03-01", 1, 2, 3], ["2024-03-02", 4, "", 6]],
                      ["date", "A", "B", "C"])
    support.write_csv("places.csv", [[name, *place] for name, place in zip("ABC", CORNERS)],
                      ["id", "lon", "lat"])
    fit("-stations", "places.csv", "wide.csv")
    values = support.sample("model.kpi", "places.csv")
    assert np.delete(values, 3) == pytest.approx([1, 4, 2, 3, 6], abs=1e-12)
    support.run("gdal_translate", "model.kpi", "out.nc")
    assert gdal.Open("out.nc").RasterCount == 2
