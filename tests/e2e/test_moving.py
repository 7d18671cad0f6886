"""Sensors that move, places that are read once, and positions that only wander."""
import json
from pathlib import Path

import numpy as np
import pytest

import maps
import rasters
from support import (COLUMNS, gdal_kpi, hour, info, read_csv, refusal, sample, smooth_field,
                     write_csv)

METRE = 1 / 111e3  # in degrees of latitude


def wandering_rows(metres, sensors=12, steps=20):
    random = np.random.default_rng(1)
    places = random.uniform([10, 45], [12, 47], (sensors, 2))
    return [[f"s{k}", *(place + random.normal(0, metres * METRE, 2)), hour(step),
             smooth_field(*place, step)]
            for step in range(steps) for k, place in enumerate(places)]


def fit(rows, *flags, **options):
    write_csv("in.csv", rows, **options)
    done = gdal_kpi("fit", "-overwrite", *flags, "in.csv", "m.kpi")
    return done.stdout + done.stderr


def test_an_id_that_wanders_by_metres_is_one_station_at_its_median():
    rows = wandering_rows(3, steps=21)
    assert "wanders by at most 30 m for one station" in fit(rows)
    assert info("m.kpi")["stations"] == 12
    own = [row for row in rows if row[0] == "s3"]
    write_csv("at.csv", [np.median([row[1:3] for row in own], axis=0)], ["lon", "lat"])
    assert sample("m.kpi", "at.csv") == pytest.approx([row[4] for row in own])


def test_a_wandering_station_that_is_moved_counts_twice():
    rows = wandering_rows(3)
    for row in rows[120::12]:
        row[1] += .01
    assert "count once for each position: s0." in fit(rows)
    assert info("m.kpi")["stations"] == 13


def test_an_id_at_two_spots_at_once_is_no_sensor():
    rows = wandering_rows(0, steps=4)
    beside = [[name, lon, lat + 5 * METRE, time, value + 1] for name, lon, lat, time, value in rows]
    assert "wanders" not in fit(rows + beside)
    assert info("m.kpi")["stations"] == 24


def test_a_covariate_of_a_wandering_station_varies_in_time():
    rows = [[*row, k % 7] for k, row in enumerate(wandering_rows(3))]
    said = fit(rows, "-covfield", "cloud", "-zfield", "value", columns=[*COLUMNS, "cloud"])
    assert "The covariate cloud varies in time" in said


def drifting_rows(sensors=6, steps=20, field=smooth_field, corners=([10, 45], [12, 47]), pace=0.05):
    """Sensors that drift by a share of the box each hour, and turn back at its sides."""
    random = np.random.default_rng(2)
    walks = random.random((sensors, 2)) + random.normal(0, pace, (steps, sensors, 2)).cumsum(0)
    places = (corners[0] + abs((walks + 1) % 2 - 1) * np.diff(corners, axis=0)).round(5).tolist()
    return [[f"s{k}", *place, hour(step), round(float(field(*place, step)), 3)]
            for step in range(steps) for k, place in enumerate(places[step])]


def values_at(rows, *flags):
    return sample("m.kpi", write_csv("at.csv", [row[:4] for row in rows], COLUMNS[:4]), *flags)


def draw_from_the_model(x, y, hours, random):
    """Returns the covariances, and a draw: a level that walks, both fields, and noise."""
    far, apart = np.hypot(x[:, None] - x, y[:, None] - y), abs(hours[:, None] - hours)
    covariances = (0.2 * np.minimum(hours[:, None], hours) + 0.4 * np.exp(-far / 3e4) +
                   0.6 * np.exp(-far / 4e4 - apart / 6) + 0.03 * np.eye(len(x)))
    return covariances, np.linalg.cholesky(covariances) @ random.normal(size=len(x))


@pytest.mark.parametrize("sensors, steps, pace, seed", [
    (5, 120, 4e3, 1), (12, 60, None, 2), (30, 50, 3e3, 5), (150, 6, None, 4)],
    ids=["tracks", "read once", "lasting map", "dense"])
def test_the_map_is_nearly_that_of_a_dense_solve_that_knows_the_model(sensors, steps, pace, seed):
    random = np.random.default_rng(seed)
    count, checks = sensors * steps, 700
    walks = random.uniform(0, 1e5, (sensors, 2)) + \
        random.normal(0, pace or 1e6, (steps, sensors, 2)).cumsum(0)
    x, y = np.r_[abs((walks.reshape(-1, 2) + 1e5) % 2e5 - 1e5),
                 random.uniform(0, 1e5, (checks, 2))].round().T
    hours = np.r_[np.arange(count) // sensors, random.integers(steps, size=checks)]
    covariances, values = draw_from_the_model(x, y, hours, random)
    rows = [[f"s{i % sensors if pace else i}", x[i], y[i], hour(int(hours[i])), 20 + values[i]]
            for i in range(len(x))]
    Path("box.csv").write_text('id,WKT\n1,"POLYGON((0 0,1e5 0,1e5 1e5,0 1e5,0 0))"\n')
    columns = ["station", "x", "y", "time", "value"]
    fit(rows[:count], "-a_srs", "local", "-border", "box.csv", columns=columns)
    points = write_csv("at.csv", [row[:4] for row in rows[count:]], columns[:4])
    errors = sample("m.kpi", points) - 20 - values[count:]
    best = covariances[count:, :count] @ np.linalg.solve(covariances[:count, :count],
                                                         values[:count]) - values[count:]
    rmse = np.sqrt(np.mean(errors**2))
    assert rmse < 1.08 * np.sqrt(np.mean(best**2))
    covered = abs(errors) < 1.645 * sample("m.kpi", points, "-quantity", "stddev")
    assert 0.85 < covered.mean() < 0.95
    assert float(info("m.kpi")["metadata"]["MAP_RMSE"]) == pytest.approx(rmse, rel=0.2)


@pytest.mark.parametrize("kind, field", [
    ("plain", smooth_field), ("log", lambda *at: np.exp(smooth_field(*at) / 4)),
    ("rain", lambda lon, lat, step: max(0, 5 * np.sin(2 * lon + step) + lat - 46)),
    ("direction", lambda *at: 40 * smooth_field(*at) % 360)])
def test_every_reading_of_moving_sensors_is_met(kind, field):
    rows = drifting_rows(field=field)
    assert "The places hardly repeat" in fit(rows, "-kind", kind)
    assert info("m.kpi")["stations"] == 6
    np.testing.assert_allclose(values_at(rows), [row[4] for row in rows], atol=1e-9)
    np.testing.assert_allclose(values_at(rows, "-quantity", "stddev"), 0, atol=1e-6)


def test_readings_are_met_across_the_seam_of_the_globe():
    rows = drifting_rows(40, 4, lambda lon, lat, step: lat / 9 + np.sin(np.radians(lon)) + step,
                         ([-180, -60], [180, 60]), 0.3)
    rows += [["seam", 179.9, 3, hour(1), 9], ["seam", -179.95, -7, hour(2), -9]]
    fit(rows)
    np.testing.assert_allclose(values_at(rows), [row[4] for row in rows], atol=1e-9)
    west, east = values_at([["", lon, 3, hour(1)] for lon in (-179.99999, 179.99999)])
    assert west == pytest.approx(east, abs=0.01) and west > 8


def test_derivatives_summaries_and_polygons_agree_with_the_values():
    rows = drifting_rows()
    rows[40][4] += 3
    fit(rows)
    _, lon, lat, _, _ = rows[40]
    place, km = (lon + 0.01, lat + 0.01), 111.15 / 1e5

    def at(seconds=0, north=0, *flags):
        return values_at([["", place[0], place[1] + north, f"2024-03-01T06:20:{30 + seconds}Z"]],
                         *flags)[0]

    assert at(0, 0, "-quantity", "rate") == pytest.approx((at(1) - at(-1)) * 1800, rel=1e-4)
    assert at(0, 0, "-quantity", "gradient_y") == \
        pytest.approx((at(0, 1e-5) - at(0, -1e-5)) / (2 * km), rel=1e-3)
    assert abs(at() - at(0, 0, "-smooth")) > 0.1
    view = {"EXTENT": f"{lon - 0.1},{lat - 0.1},{lon + 0.1},{lat + 0.1}", "SIZE": "60,60"}
    bands = rasters.read("m.kpi", **view)
    np.testing.assert_allclose(rasters.read("m.kpi", AGGREGATE="mean", **view).squeeze(),
                               bands.mean(0), rtol=1e-5)
    maps.write_border(f"POLYGON({maps.box(lon - 0.1, lat - 0.1, lon + 0.1, lat + 0.1)})",
                      path="zone.geojson")
    gdal_kpi("sample", "-q", "m.kpi", "zone.geojson", "means.csv")
    np.testing.assert_allclose([float(row["value"]) for row in read_csv("means.csv")],
                               bands.mean((1, 2)), atol=2e-3)


def test_a_moving_sensor_gives_its_readings_back():
    import gdal_kpi as package
    rows = drifting_rows()
    fit(rows[:14] + rows[15:])
    with package.open("m.kpi")._header() as view:
        assert view.stations()[2] == tuple(rows[2][:3])
        np.testing.assert_array_equal(view.readings(2),
                                      [np.nan if row is rows[14] else row[4] for row in rows[2::6]])


def test_elevation_and_a_dated_covariate_explain_moving_readings():
    def height(lon, lat):
        return 800 + 700 * np.sin(9 * lon) * np.cos(8 * lat)

    def cloud(lon, lat, step):
        return np.sin(7 * lon + 3 * step) * np.sin(6 * lat - step)

    def field(lon, lat, step):
        return smooth_field(lon, lat, step) - 0.006 * height(lon, lat) + 2 * cloud(lon, lat, step)

    rasters.write_dem("dem.tif", height, (9.5, 44.5, 12.5, 47.5), 0.01)
    lon, lat = np.meshgrid(np.arange(9.51, 12.5, 0.02), np.arange(47.49, 44.5, -0.02))
    clouds = np.array([cloud(lon, lat, step) for step in range(20)])
    clouds[3] = np.nan
    clouds[5][lat > 46] = np.nan
    rasters.write_raster("cloud.tif", clouds, (9.5, 0.02, 0, 47.5, 0, -0.02),
                         names=[hour(step) for step in range(20)])
    rows = drifting_rows(12, field=field)
    flags = ["-dem", "dem.tif", "-covariate", "cloud=cloud.tif"]
    fit(rows, *flags)
    found = info("m.kpi")["metadata"]
    assert float(found["ELEVATION_SLOPE"]) == pytest.approx(-0.006, rel=0.05)
    assert float(found["COVARIATE_cloud_SLOPE"]) == pytest.approx(2, rel=0.1)
    hidden = [row[3] == hour(5) and row[2] > 46 for row in rows]
    np.testing.assert_allclose(values_at(rows), np.where(hidden, np.nan, [row[4] for row in rows]),
                               atol=1e-9)
    scores = json.loads(gdal_kpi("validate", "-q", "-json", "-folds", 2, *flags, "in.csv").stdout)
    assert scores["spline"]["rmse"] < 0.5 * scores["inverse_distance"]["rmse"]


def test_validation_leaves_out_whole_sensors():
    rows = drifting_rows(steps=12, pace=0.01)
    for row in rows[2::6]:
        row[4] += 5
    write_csv("in.csv", rows)
    scores = json.loads(gdal_kpi("validate", "-q", "-json", "in.csv").stdout)
    assert scores["folds"] == 6 and [own["count"] for own in scores["stations"]] == [12] * 6
    assert scores["stations"][0]["station"] == "s2" and scores["stations"][0]["bias"] < -3


def test_rows_far_beyond_the_border_take_their_steps_along():
    rows = drifting_rows()
    maps.write_border(f"POLYGON({maps.box(10, 45, 11.5, 47)})")
    assert "1 step that only" in fit([["far", 100, 0, "2024-03-01T05:30:00Z", 1], *rows, rows[0]],
                                     "-border", "border.geojson")
    np.testing.assert_allclose(values_at(rows),
                               [row[4] if row[1] < 11.5 else np.nan for row in rows])


def test_equal_readings_give_a_flat_map():
    fit(drifting_rows(3, 4, lambda *_: 7.5))
    assert np.nanmax(abs(rasters.read("m.kpi", SIZE="30,30") - 7.5)) == 0


def test_threads_change_no_byte():
    write_csv("in.csv", drifting_rows(30))
    for threads in "1", "3":
        gdal_kpi("fit", "-q", "in.csv", f"{threads}.kpi", env={"GDAL_NUM_THREADS": threads})
    assert Path("1.kpi").read_bytes() == Path("3.kpi").read_bytes()


def test_times_that_no_two_readings_share_are_to_be_gathered():
    rows = [[*row[:3], row[3].replace(":00:00", f":{k % 6:02}:00"), row[4]]
            for k, row in enumerate(drifting_rows())]
    fit(rows, "-tstep", "PT1H")
    assert info("m.kpi")["steps"] == 20
    assert "-tstep" in refusal("fit", "in.csv", "other.kpi")
