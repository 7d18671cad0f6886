"""Networks whose stations come and go, on synthetic data with a known truth."""
import numpy as np
import pytest
from scipy.linalg import solve

from maps import box, write_border
from support import gdal_kpi, hour, sample, write_csv

COLUMNS = ["station", "x", "y", "time", "value"]
ORIGIN = np.array([500_000, 5_000_000])


def fit(places, values, *flags):
    """Places are in km, and values have a row for each and NaN in the gaps."""
    rows = [[f"S{station}", *ORIGIN + 1000 * places[station], hour(int(step)),
             values[station, step]]
            for station, step in zip(*np.nonzero(np.isfinite(values)))]
    border = write_border(f"POLYGON({box(500_000, 5_000_000, 600_000, 5_100_000)})",
                          epsg=32632)
    gdal_kpi("fit", "-q", "-overwrite", "-a_srs", "EPSG:32632", "-border", border, "-tstep", "PT1H",
             *flags, write_csv("readings.csv", rows, COLUMNS), "m.kpi")


def at(places, *flags):
    points = write_csv("points.csv", (ORIGIN + 1000 * places).tolist(), ["x", "y"])
    return sample("m.kpi", points, *flags).reshape(len(places), -1)


def draw_and_solve(random, stations, steps, gaps, run, memory):
    """Draws level + lasting + passing + noise, also at 30 places without a station, and kriges
    every cell from all readings under the true covariances."""
    places = np.r_[random.uniform(0, 100, (stations, 2)), random.uniform(15, 85, (30, 2))]
    count, lags = len(places), abs(np.arange(steps)[:, None] - np.arange(steps))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    lasting = 0.8 * np.exp(-distances / 25) + 0.2 * np.eye(count)
    passing, in_time = np.exp(-distances / 60), memory ** lags
    level = 100 + 0.3 * np.minimum.outer(np.arange(steps), np.arange(steps))
    root = np.linalg.cholesky
    truth = (root(level) @ random.normal(size=steps)
             + root(lasting) @ random.normal(size=(count, 1))
             + root(passing) @ random.normal(size=(count, steps)) @ root(in_time).T
             + random.normal(0, 0.05 ** 0.5, (count, steps)))
    is_read = np.repeat(random.random((count, steps)) > gaps, run, axis=1)[:, :steps]
    is_read[stations:] = False
    s, t = np.nonzero(is_read)
    covariances = (lasting[np.ix_(s, s)] + passing[np.ix_(s, s)] * in_time[np.ix_(t, t)]
                   + level[np.ix_(t, t)] + 0.05 * np.eye(len(s)))
    dual = np.zeros(truth.shape)
    dual[s, t] = solve(covariances, truth[s, t], assume_a="pos")
    best = (lasting @ dual.sum(1))[:, None] + passing @ dual @ in_time + level @ dual.sum(0)
    return places, truth, is_read, best


@pytest.mark.parametrize("gaps, run, stations, steps", [
    (0.05, 1, 40, 30), (0.3, 1, 40, 40), (0.6, 12, 50, 60), (0.9, 1, 60, 200), (0.9, 12, 80, 150),
    (0.99, 1, 250, 400)])
def test_the_map_is_nearly_as_good_as_a_dense_solve(gaps, run, stations, steps):
    ours, dense, covered = [], [], []
    for seed, memory in enumerate([0, 0.85]):
        random = np.random.default_rng([seed, stations])
        places, truth, is_read, best = draw_and_solve(random, stations, steps, gaps, run, memory)
        fit(places, np.where(is_read, truth, np.nan), "-trend", "none", "-min", "none")
        asked = np.ix_(range(stations, len(places)), is_read.any(0))
        errors = at(places[stations:]) - truth[asked]
        ours.append(np.mean(errors ** 2))
        dense.append(np.mean((best - truth)[asked] ** 2))
        covered.append(np.mean(abs(errors) < 1.645 * at(places[stations:], "-quantity", "stddev")))
    ratio = np.sqrt(sum(ours) / sum(dense))
    print(f"{ratio:.3f} of the dense solve's error; coverage {np.mean(covered):.3f}")
    assert ratio < 1.08
    assert abs(np.mean(covered) - 0.9) < 0.06


def test_each_season_may_have_stations_of_its_own():
    random = np.random.default_rng(1)
    places, season = random.uniform(0, 100, (24, 2)), 10 - 10 * np.cos(np.arange(240) / 38)
    values = season + random.normal(0, 0.1, (24, 240))
    values[np.arange(24)[:, None] // 6 != np.arange(240) // 60] = np.nan
    fit(places, values)
    assert abs(at(random.uniform(20, 80, (10, 2))) - season).max() < 0.3


def test_one_storm_does_not_wet_a_gauge_for_ever():
    random = np.random.default_rng(2)
    places = random.uniform(0, 100, (30, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    weather = np.linalg.cholesky(np.exp(-distances / 80)) @ random.normal(size=(30, 600))
    rain = (10 * np.maximum(weather - 0.5, 0) ** 1.5).round(1)
    values = rain.copy()
    values[0, rain[0] < rain[0].max()] = np.nan
    fit(places, values)
    assert at(places[:1]).mean() == pytest.approx(rain[0].mean(), rel=0.25)


def test_the_interval_holds_where_stations_report_and_where_they_are_silent():
    random = np.random.default_rng(3)
    places = random.uniform(0, 100, (160, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    root = np.linalg.cholesky(0.9 * np.exp(-distances / 100) + 0.1 * np.eye(160))
    truth = (root @ (3 * random.normal(size=(160, 64)) + 2 * random.normal(size=(160, 1)))).round(2)
    reports = (places[:, :1] < 50) == (np.arange(64) < 32)
    fit(places[:80], np.where(reports, truth, np.nan)[:80])
    inside = abs(at(places[80:]) - truth[80:]) < 1.645 * at(places[80:], "-quantity", "stddev")
    assert inside[reports[80:]].mean() == pytest.approx(0.9, abs=0.05)
    assert inside[~reports[80:]].mean() == pytest.approx(0.9, abs=0.05)


def test_dates_that_few_stations_share_need_no_step():
    random = np.random.default_rng(4)
    places = random.uniform([10, 45], [11, 46], (120, 2)).round(3)
    rows = [[station, *places[station], hour(24 * int(day)), day + places[station, 0]]
            for station, day in zip(*np.nonzero(random.random((120, 100)) < 0.04))]
    gdal_kpi("fit", "-q", "-screen", "off", write_csv("readings.csv", rows), "m.kpi")
    assert sample("m.kpi", "readings.csv") == pytest.approx([row[-1] for row in rows], abs=1e-9)
