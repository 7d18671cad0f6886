"""Sensors that move, places that are read once, and positions that only wander."""
import numpy as np
import pytest
from support import COLUMNS, gdal_kpi, hour, info, sample, smooth_field, write_csv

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
