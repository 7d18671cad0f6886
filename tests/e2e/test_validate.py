"""gdal_kpi validate."""
import json

import numpy as np
import pytest

from support import WGS84, gdal_kpi, hour, refusal, synthetic_rows, write_csv


def validate(rows, *options):
    return gdal_kpi("validate", *options, write_csv("readings.csv", rows)).stdout


def test_a_broken_sensor_is_named():
    rows = synthetic_rows(stations=60, steps=4)
    for row in rows[28:32]:
        row[0], row[4] = 'broken "7"', row[4] + 8
    rows[30][4] += 6
    report = json.loads(validate(rows, *WGS84, "-json"))
    assert report["stations"][0]["station"] == 'broken "7"'
    assert report["stations"][0]["bias"] == pytest.approx(-9.5, abs=1)
    worst = report["worst_readings"][0]
    assert [worst["station"], worst["time"], worst["reading"]] == [rows[30][0], *rows[30][3:]]
    text = validate(rows, *WGS84)
    assert text.index("100 - done.") < text.index("KPI spline")
    assert text.split("Worst stations")[1].splitlines()[1].startswith('broken "7"')
    assert f"{report['spline']['rmse']:.4g}" in text and hour(2) in text


def test_leaving_out_one_at_a_time_agrees_with_brute_force():
    rows = synthetic_rows(25, 1, (5e5, 5e6, 5.1e5, 5.01e6),
                          lambda x, y, step: np.sin(x / 3e3) + np.cos(y / 4e3))
    report = json.loads(validate(rows, "-a_srs", "EPSG:32632", "-xfield", "lon", "-yfield", "lat",
                                 "-folds", 25, "-json"))
    places, values = np.array([row[1:3] for row in rows]), np.array([row[4] for row in rows])
    distances = np.linalg.norm(places[:, None] - places, axis=2) + np.diag([np.inf] * 25)
    errors = values[distances.argmin(axis=1)] - values
    assert report["folds"] == 25
    assert report["nearest"] == pytest.approx({"count": 25, "rmse": np.sqrt(np.mean(errors ** 2)),
                                               "mae": np.abs(errors).mean(), "bias": errors.mean()})
    assert report["spline"]["rmse"] < report["inverse_distance"]["rmse"]
    assert 0.5 < report["coverage90"] <= 1


@pytest.mark.parametrize("arguments, words", [
    (["-folds", "1", "a.csv"], "2 or more"),
    (["-folds", "2.5", "a.csv"], "whole number"),
    (["a.csv", "m.kpi"], "leave out the model m.kpi"),
])
def test_mistakes_are_named(arguments, words):
    assert words in refusal("validate", *arguments)
