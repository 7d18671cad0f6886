"""Clusters, tracks, repeated rows, uneven scatter and limits, on synthetic data."""
import json

import numpy as np
import pytest
from osgeo import gdal

from maps import box, write_border
from support import gdal_kpi, hour, info, refusal, sample, write_csv

ORIGIN = np.array([500_000, 5_000_000])


def arguments(places, values, **columns):
    """Places are in km. Values and further columns have a row for each, and a column a step."""
    tables = [np.broadcast_to(np.reshape(table, (len(places), -1)),
                              np.reshape(values, (len(places), -1)).shape)
              for table in (values, *columns.values())]
    rows = [[*ORIGIN + 1000 * places[station], hour(step), *(t[station, step] for t in tables)]
            for station, step in np.ndindex(tables[0].shape)]
    border = write_border(f"POLYGON({box(*ORIGIN, *ORIGIN + 100_000)})", epsg=32632)
    return ["-a_srs", "EPSG:32632", "-zfield", "value", "-border", border,
            write_csv("readings.csv", rows, ["x", "y", "time", "value", *columns])]


def fit(places, values, *flags, **columns):
    done = gdal_kpi("fit", "-overwrite", *flags, *arguments(places, values, **columns), "m.kpi")
    return done.stdout + done.stderr


def at(places, *flags):
    points = write_csv("points.csv", (ORIGIN + 1000 * places).tolist(), ["x", "y"])
    return sample("m.kpi", points, *flags).reshape(len(places), -1)


def rough(random, places, steps=1):
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    root = np.linalg.cholesky(0.9 * np.exp(-distances / 50) + 0.1 * np.eye(len(places)))
    return root @ random.normal(size=(len(places), steps))


def waves(random, length):
    numbers, phases = random.normal(0, 1 / length, (2, 100)), random.uniform(0, 2 * np.pi, 100)
    return lambda places: np.cos(places @ numbers + phases).sum(1) / 50 ** 0.5


def rmse(errors):
    return np.sqrt(np.mean(errors ** 2))


@pytest.mark.parametrize("sites, copies", [(40, 2), (30, 20), (350, 3)])
def test_repeated_rows_add_no_knowledge(sites, copies):
    random = np.random.default_rng(sites)
    places, targets = random.uniform(0, 100, (sites, 2)), random.uniform(10, 90, (100, 2))
    values = rough(random, places)
    fit(places, values)
    once, stddev = at(targets, "-smooth"), at(targets, "-quantity", "stddev")
    repeated = np.tile(places, (copies, 1)) + random.uniform(0, 1e-5, (sites * copies, 2))
    fit(repeated, np.tile(values, (copies, 1)))
    assert np.median(at(targets, "-quantity", "stddev") / stddev) == pytest.approx(1, abs=0.1)
    assert rmse(at(targets, "-smooth") - once) < 0.25 * np.median(stddev)


def test_the_interval_holds_on_a_plain_and_in_mountains():
    random = np.random.default_rng(1)
    places = random.uniform(0, 100, (400, 2))
    values = rough(random, places, 12) * (3 + 2 * np.tanh((places[:, :1] - 50) / 10))
    fit(places[:200], values[:200])
    held = abs(at(places[200:]) - values[200:]) < 1.645 * at(places[200:], "-quantity", "stddev")
    assert held[places[200:, 0] < 30].mean() == pytest.approx(0.9, abs=0.06)
    assert held[places[200:, 0] > 70].mean() == pytest.approx(0.9, abs=0.06)


def survey_lines(random):
    broad, fine = waves(random, 25), waves(random, 4)
    places = np.stack(np.meshgrid(np.arange(0, 101, 10), np.arange(101.0)), 2).reshape(-1, 2)
    targets = random.uniform(0, 100, (1000, 2))
    values = 3 * broad(places) + fine(places) + random.normal(0, 0.02, len(places))
    return places, values, targets, 3 * broad(targets) + fine(targets)


def test_the_stated_error_is_the_maps_and_not_the_tracks():
    places, values, targets, truth = survey_lines(np.random.default_rng(2))
    fit(places, values)
    error, items = rmse(at(targets)[:, 0] - truth), info("m.kpi")["metadata"]
    assert float(items["LEAVE_ONE_OUT_RMSE"]) < error / 4
    assert 1 / 1.6 < float(items["MAP_RMSE"]) / error < 1.6
    scores = json.loads(gdal_kpi("validate", "-q", "-json", "-folds", 3,
                                 *arguments(places, values)).stdout)
    assert scores["spline"]["rmse"] < error / 3
    assert 1 / 1.6 < scores["map"]["rmse"] / error < 1.6


@pytest.mark.parametrize("steps, most", [(1, 1.12), (12, 1.25)])
def test_stated_errors_come_near_kriging_under_the_true_model(steps, most):
    """With several steps, which readings are the poor ones changes from step to step."""
    random = np.random.default_rng(7)
    places, targets = random.uniform(0, 100, (120, 2)), random.uniform(10, 90, (200, 2))
    both = np.r_[places, targets]
    covariances = np.exp(-np.linalg.norm(both[:, None] - both, axis=2) / 60)
    truth = np.linalg.cholesky(covariances) @ random.normal(size=(320, steps))
    sigma = np.where(random.random((120, steps)) < (0.6 if steps == 1 else 0.15), 2, 0.1)
    values = truth[:120] + random.normal(0, sigma)
    best = np.stack([covariances[120:, :120] @ np.linalg.solve(
        covariances[:120, :120] + np.diag(sigma[:, step] ** 2), values[:, step])
        for step in range(steps)], 1)
    fit(places, values, "-errorfield", "sigma", sigma=sigma)
    errors = at(targets, "-smooth") - truth[120:]
    assert rmse(errors) < most * rmse(best - truth[120:])
    assert 0.4 < rmse(errors / at(targets, "-quantity", "stddev")) < 1.4
    assert at(places) == pytest.approx(values)
    fit(places, values)
    assert rmse(errors) < 0.9 * rmse(at(targets, "-smooth") - truth[120:])


def test_a_negative_error_is_refused():
    places = np.random.default_rng(8).uniform(0, 100, (5, 2))
    said = refusal("fit", "-q", "-errorfield", "sigma",
                   *arguments(places, np.arange(5), sigma=[1, 1, -2, 1, 1]), "m.kpi")
    assert "reads 2" in said and "standard error of -2" in said


def test_rich_samples_keep_their_weight_in_the_mean():
    random = np.random.default_rng(3)
    places = random.uniform(0, 100, (300, 2))
    values = np.exp(1.3 * waves(random, 8)(places) + random.normal(0, 0.8, 300))
    fit(places, values, "-kind", "plain")
    assert np.nanmean(gdal.Open("m.kpi").ReadAsArray()) > 0.88 * values.mean()


def test_the_fit_warns_where_inverse_distance_wins():
    random = np.random.default_rng(4)
    places = random.uniform(0, 100, (80, 2))
    values = waves(random, 15)(places)
    assert "inverse distance" not in fit(places, values)
    assert "inverse distance errs" in fit(places, values, "-variogram",
                                          "exponential:range=1:nugget=0.99")


def extremes(heights):
    """Of the model, at these heights in the middle of the map."""
    rows = [[*ORIGIN + 50_000, height] for height in heights]
    values = sample("m.kpi", write_csv("points.csv", rows, ["x", "y", "z"]), "-elevfield", "z")
    return values.min(), values.max()


def test_amounts_stay_positive_under_a_covariate_but_temperatures_may_freeze():
    random = np.random.default_rng(5)
    places, heights = random.uniform(0, 100, (50, 2)), random.uniform(500, 2000, (50, 1))
    rain = (rough(random, places, 30) + 3.5) ** 3 * heights / 1000
    fit(places, abs(rain), "-elevfield", "z", z=heights)
    assert extremes([-900])[0] == 0
    warmth = 20 - 0.0065 * heights + rough(random, places, 30) + 4 * np.sin(np.arange(30))
    assert warmth.min() > 0
    fit(places, warmth, "-elevfield", "z", z=heights)
    assert extremes([4000])[0] < -5


@pytest.mark.parametrize("sign", [-1, 1])
def test_readings_that_pile_up_at_a_limit_bound_the_map(sign):
    random = np.random.default_rng(6)
    places, heights = random.uniform(0, 100, (40, 2)), random.uniform(0, 1500, (40, 1))
    humidity = np.minimum(random.uniform(60, 85, 12) + 0.016 * heights + rough(random, places, 12),
                          100).round()
    assert f"exactly {100 * sign}" in fit(places, sign * humidity, "-elevfield", "z", z=heights)
    assert np.abs(extremes([4000])).max() == 100
    fit(places, sign * humidity, "-elevfield", "z", "-min", "none", "-max", "none", z=heights)
    assert np.abs(extremes([4000])).max() > 110
