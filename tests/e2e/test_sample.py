"""gdal_kpi sample."""
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr

from maps import fit, project, raster
from support import box_around, gdal_kpi, hour, read_csv, refusal, sample, synthetic_rows, write_csv

TOWNS = [["Trento", 11.125, 46.0625], ["Lienz", 12.75, 46.875]]


def towns():
    return write_csv("towns.csv", TOWNS, ["town", "lon", "lat"])


def through_driver(model, lon, lat, *options):
    window = f"EXTENT={box_around(lon, lat, 0.5)}"
    return raster("SIZE=1,1", window, *options, model=str(model)).ReadAsArray().ravel()


def test_rows_keep_their_order_and_their_columns(small_model):
    rows = synthetic_rows()
    np.random.default_rng(2).shuffle(rows)
    rows[3:3] = [["away", 30, 46, hour(1), 0], ["late", 12, 46, hour(6), 0],
                 ["nowhere", "", "", hour(1), 0], ["never", 12, 46, "", 0]]
    done = gdal_kpi("sample", small_model, write_csv("in.csv", rows), "out.csv")
    assert "4 of them have no value" in done.stdout
    out = read_csv("out.csv")
    assert list(out[0]) == ["station", "lon", "lat", "time", "input_value", "value"]
    assert [row["station"] for row in out] == [row[0] for row in rows]
    assert [row["value"] for row in out[3:7]] == [""] * 4
    for row in out[:3] + out[7:]:
        assert float(row["value"]) == pytest.approx(float(row["input_value"]), abs=1e-12)


@pytest.mark.parametrize("quantity", ["value", "rate", "gradient_x", "gradient_y", "stddev"])
def test_points_without_time_get_every_step_with_every_digit(small_model, quantity):
    values = sample(small_model, towns(), "-quantity", quantity)
    assert [(row["town"], row["time"]) for row in read_csv("sampled.csv")] == [
        (town[0], hour(step)) for town in TOWNS for step in range(6)]
    expected = [through_driver(small_model, *town[1:], f"QUANTITY={quantity}") for town in TOWNS]
    np.testing.assert_array_equal(values, np.concatenate(expected))


def test_one_instant_between_the_steps(small_model):
    values = sample(small_model, towns(), "-time", hour(1.5))
    assert values[1] == through_driver(small_model, *TOWNS[1][1:], f"TIME={hour(1.5)}")[0]
    assert len(values) == 2


def test_points_from_a_geometry_in_another_crs(small_model):
    expected = sample(small_model, towns())
    gdal.VectorTranslate("towns.gpkg", gdal.OpenEx("towns.csv", open_options=[
        "X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "KEEP_GEOM_COLUMNS=NO"]),
        srcSRS="EPSG:4326", dstSRS="EPSG:32632")
    assert sample(small_model, "towns.gpkg") == pytest.approx(expected, abs=1e-8)
    first = read_csv("sampled.csv")[0]
    assert (float(first["x"]), float(first["y"])) == pytest.approx(
        project(*TOWNS[0][1:], "EPSG:4326", "EPSG:32632"))


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp", "out.geojson"])
def test_vector_formats(small_model, name):
    expected = sample(small_model, towns())
    gdal_kpi("sample", small_model, "towns.csv", name)
    dataset = ogr.Open(name)
    features = list(dataset.GetLayer())
    assert dataset.GetLayer().GetSpatialRef().IsGeographic()
    assert [feature["value"] for feature in features] == pytest.approx(expected, abs=1e-13)
    assert features[7]["town"] == "Lienz" and "01:00:00" in features[7]["time"]
    assert features[7].GetGeometryRef().GetPoint_2D() == (12.75, 46.875)
    assert "-overwrite" in refusal("sample", small_model, "towns.csv", name)


def test_text_stays_text(small_model):
    names = ["=1+1", "@x", "-3", 'say "a, b"', "007", "Zürich"]
    write_csv("in.csv", [[name, 12, 46] for name in names], ["note", "lon", "lat"])
    sample(small_model, "in.csv", "-time", hour(0))
    assert [row["note"] for row in read_csv("sampled.csv")] == ["'=1+1", "'@x", *names[2:]]


def test_standard_output_holds_only_the_table(small_model):
    sample(small_model, towns())
    done = gdal_kpi("sample", small_model, "towns.csv", "/vsistdout/")
    assert done.stdout == Path("sampled.csv").read_text()


def test_no_value_at_all_is_a_warning(small_model):
    done = gdal_kpi("sample", "-time", "1999-01-01", small_model, towns(), "out.csv")
    assert "no row has a value" in done.stderr


@pytest.mark.parametrize("options, out, words", [
    (["-quantity", "speed"], "out.csv", "-quantity speed is unknown"),
    (["-time", "noon"], "out.csv", "ISO 8601"),
    (["-of", "GTiff"], "out.csv", "no vector format"),
    ([], "out.xyzzy", "cannot tell a vector format"),
])
def test_mistakes_are_named(small_model, options, out, words):
    assert words in refusal("sample", *options, small_model, towns(), out)
    assert not Path(out).exists()


@pytest.mark.parametrize("aggregate", ["mean", "sum", "min", "max"])
def test_periods_summarise_their_steps(small_model, aggregate):
    steps = sample(small_model, towns()).reshape(2, 2, 3)
    values = sample(small_model, towns(), "-aggregate", aggregate, "-tstep", "PT3H")
    assert values == pytest.approx(getattr(steps, aggregate)(axis=2).ravel(), abs=1e-9)
    assert [(row["time"], row["time_end"]) for row in read_csv("sampled.csv")[:2]] == [
        (hour(0), hour(3)), (hour(3), hour(6))]
    whole = sample(small_model, towns(), "-aggregate", aggregate)
    assert whole == pytest.approx(getattr(steps, aggregate)(axis=(1, 2)), abs=1e-9)


def test_a_span_in_finer_steps_and_the_smooth_surface_are_the_drivers(small_model):
    span = f"{hour(1)}/{hour(3)}"
    values = sample(small_model, towns(), "-time", span, "-tstep", "PT30M", "-smooth")
    np.testing.assert_array_equal(values[5:], through_driver(
        small_model, *TOWNS[1][1:], f"TIME={span}", "TIME_STEP=PT30M", "EXACT=NO"))


def test_a_sum_that_lacks_steps_is_empty_and_the_warning_speaks_of_flags(small_model):
    done = gdal_kpi("sample", "-aggregate", "sum", "-tstep", "PT4H", small_model, towns(), "o.csv")
    assert [row["value"] == "" for row in read_csv("o.csv")] == [False, True] * 2
    assert "-aggregate mean" in done.stderr and "TIME" not in done.stderr


def test_a_rate_needs_two_steps_and_periods_need_places_without_times(small_model):
    fit(synthetic_rows(steps=1))
    assert "-quantity rate needs two" in refusal("sample", "-quantity", "rate", "m.kpi", towns(),
                                                 "out.csv")
    assert "-tfield none" in refusal("sample", "-aggregate", "max", small_model, "readings.csv",
                                     "out.csv")


@pytest.mark.parametrize("extension", ["kml", "gml", "ods", "xlsx"])
def test_control_characters_leave_xml_readable(small_model, extension):
    write_csv("in.csv", [["a\x1bb<", *TOWNS[0][1:], hour(1)]], ["to\x07wn", "lon", "lat", "time"])
    gdal_kpi("sample", small_model, "in.csv", f"out.{extension}")
    dataset = ogr.Open(f"out.{extension}")
    assert "a b<" in dataset.GetLayer().GetNextFeature().items().values()


def test_a_box_almost_round_the_globe_is_not_a_sliver_in_silence(small_model):
    box = "POLYGON((-179.9 40,179.9 40,179.9 50,-179.9 50,-179.9 40))"
    write_csv("in.csv", [["belt", box]], ["name", "WKT"])
    done = gdal_kpi("sample", "-q", small_model, "in.csv", "out.csv")
    assert "the short way" in done.stderr and "add a vertex" in done.stderr
