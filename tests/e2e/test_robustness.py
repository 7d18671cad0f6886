"""Maps from synthetic networks with a faulty sensor, long gaps or stations only in the lowland."""
import json

import numpy as np

import rasters
import support
from rasters import read

GRID = {"EXTENT": "10.5,45.5,13.5,47.5", "SIZE": "60,40"}


def test_a_faulty_sensor_spoils_only_its_own_spot(tmp_path):
    rows = support.synthetic_rows(50, 12)
    clean = read(rasters.fit(tmp_path, rows), **GRID)
    faulty = [[*row[:4], row[4] + 15 * (row[0] == "S3")] for row in rows]
    spoilt = read(rasters.fit(tmp_path, faulty, "-overwrite"), **GRID)
    assert np.nanpercentile(abs(spoilt - clean), 97) < 0.2


def test_a_pair_that_disagrees_acts_as_its_mean(tmp_path):
    rows = support.synthetic_rows(50, 12)
    maps = []
    for half in (0, 1):
        pair = [[f"{name}{side}", lon + side * 6e-5, lat, time, value + side * half]
                for name, lon, lat, time, value in rows[36:48] for side in (-1, 1)]
        maps.append(read(rasters.fit(tmp_path, rows[:36] + pair + rows[48:], "-overwrite"), **GRID))
    assert np.nanmax(abs(maps[1] - maps[0])) < 0.1


def test_pairs_are_left_out_together():
    random = np.random.default_rng(4)
    rows = [[f"{name}{side}", lon + side * 1e-4, lat, time, value + random.normal(0, 0.3)]
            for name, lon, lat, time, value in support.synthetic_rows(30, 12) for side in (0, 1)]
    done = support.gdal_kpi("validate", "-json", *support.WGS84, support.write_csv("r.csv", rows))
    assert 0.8 < json.loads(done.stdout)["coverage90"] < 0.98


def test_a_projection_that_tears_the_network_is_named():
    support.write_csv("r.csv", support.synthetic_rows(20, 1, box=(177, -19, 183, -15)))
    for crs, torn in (("EPSG:3857", True), ("EPSG:3832", False)):
        done = support.gdal_kpi("fit", "-overwrite", "-t_srs", crs, "r.csv", "m.kpi")
        assert ("projection's edge" in done.stderr) == torn


def test_the_coldest_station_stays_cold_in_its_gap(tmp_path):
    rows = [[*row[:4], row[4] - 15 * (row[0] == "S3")] for row in support.synthetic_rows(30, 24)]
    own = [row for row in rows if row[0] == "S3"]
    model = rasters.fit(tmp_path, [row for row in rows if row not in own[10:14]])
    rasters.assert_same(rasters.series_at(model, *own[0][1:3]), [row[4] for row in own], 0.5)


def test_a_step_with_one_reading_keeps_the_usual_pattern(tmp_path):
    rows = support.synthetic_rows(30, 24, field=lambda lon, lat, step: 3 * lon + lat + step)
    kept = [row for row in rows if row[3] != support.hour(9) or row[0] == "S0"]
    maps = read(rasters.fit(tmp_path, kept), **GRID)
    assert np.nanmax(abs(maps[9] - maps[8] - 1)) < 0.2


def test_the_interval_allows_for_many_gaps():
    random = np.random.default_rng(2)
    rows = [[*row[:4], row[4] + random.normal(0, 0.1)] for row in support.synthetic_rows(40, 60)
            if random.random() < 0.2]
    support.gdal_kpi("validate", "-residuals", "left.csv", *support.WGS84,
                     support.write_csv("r.csv", rows))
    value, estimate, stddev = np.array([[float(row[name]) for row in support.read_csv("left.csv")]
                                        for name in ("value", "estimate", "stddev")])
    # A wave is easier to foresee than the random field that the model takes it for.
    assert 1 < np.sqrt(np.mean(stddev ** 2) / np.mean((value - estimate) ** 2)) < 1.8


def test_lowland_stations_give_a_summit_a_steady_value_and_a_warning():
    random = np.random.default_rng(3)
    heights = random.uniform(100, 140, (30, 40))
    heights[15, 20] = 2000
    rasters.write_raster("dem.tif", heights, (10, 0.1, 0, 48, 0, -0.1))
    rows = [[*row[:4], row[1] + random.normal(0, 0.4)] for row in support.synthetic_rows(30, 24)
            if np.hypot(row[1] - 12.05, row[2] - 46.45) > 0.3]
    done = support.gdal_kpi("fit", *support.WGS84, "-dem", "dem.tif",
                            support.write_csv("r.csv", rows), "m.kpi")
    assert "say little of terrain" in done.stderr
    assert np.std(rasters.series_at("m.kpi", 12.05, 46.45)) < 8


def test_wells_read_on_days_of_their_own_share_their_seasons():
    def head(lon, lat, step):
        return 3 * lon + lat + np.sin(step / 15)

    random = np.random.default_rng(4)
    rows = support.synthetic_rows(20, 200, field=head)
    readers = {support.hour(step): f"S{random.integers(20)}" for step in range(200)}
    kept = [[*row[:4], row[4] + random.normal(0, 0.05)] for row in rows
            if readers[row[3]] == row[0]]
    done = support.gdal_kpi("fit", *support.WGS84, "-tstep", "PT1H",
                            support.write_csv("r.csv", kept), "m.kpi")
    assert "no spatial signal" not in done.stderr
    highest = max(rows, key=lambda row: row[4])
    for lon, lat in (highest[1:3], rows[0][1:3]):
        misses = rasters.series_at("m.kpi", lon, lat) - head(lon, lat, np.arange(200))
        assert np.sqrt(np.mean(misses ** 2)) < 0.08
