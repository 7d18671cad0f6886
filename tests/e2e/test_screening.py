"""Faults that are planted in synthetic readings are found, and real extremes are not."""
import numpy as np
import pytest

from support import WGS84, gdal_kpi, read_csv, refusal, sample, write_csv

STATIONS, STEPS = 30, 500
DAYS = [f"{day}T00:00:00Z" for day in np.datetime64("2020-01-01") + np.arange(STEPS)]


def weather(seed):
    """Places in degrees, and independent fields of variance 1 with a row for each."""
    random = np.random.default_rng(seed)
    places = random.uniform([10, 45], [11, 46], (STATIONS, 2)).round(4)
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    root = np.linalg.cholesky(0.92 * np.exp(-distances) + 0.08 * np.eye(STATIONS))
    return places, root @ random.normal(size=(STATIONS, STEPS)), random


def temperatures(seed):
    places, fields, random = weather(seed)
    season = 10 - 10 * np.cos(np.arange(STEPS) / 58)
    return places, (season + 3 * fields + random.normal(size=(STATIONS, 1))).round(1)


def rain(seed):
    places, fields, _ = weather(seed)
    return places, (10 * np.maximum(fields - 0.4, 0) ** 1.5).round(1)


def fit(places, values, *flags):
    """Returns what the fit said, and the reason for each reading, empty for a sound one."""
    rows = [[f"S{station}", *places[station], DAYS[step], values[station, step]]
            for station, step in zip(*np.nonzero(np.isfinite(values)))]
    said = gdal_kpi("fit", "-overwrite", *WGS84, "-suspects", "suspects.csv", *flags,
                    write_csv("readings.csv", rows), "m.kpi").stderr
    reasons = np.full(values.shape, "", dtype=object)
    for row in read_csv("suspects.csv"):
        cell = int(row["station"][1:]), DAYS.index(row["time"][:10] + "T00:00:00Z")
        assert float(row["value"]) == values[cell]
        reasons[cell] = row["reason"]
    return said, reasons


def at(places):
    points = write_csv("points.csv", np.reshape(places, (-1, 2)).tolist(), ["lon", "lat"])
    return sample("m.kpi", points).reshape(-1, STEPS)


@pytest.mark.parametrize("make", [temperatures, rain])
@pytest.mark.parametrize("seed", [1, 2])
def test_sound_readings_pass(make, seed):
    said, reasons = fit(*make(seed))
    assert not reasons.any() and "suspect" not in said


@pytest.mark.parametrize("flags", [[], ["-method", "mesh"], ["-kind", "log"]])
def test_a_spike_is_met_and_sways_nothing(flags):
    places, values = temperatures(3)
    values += 30
    fit(places, values, *flags)
    others = (places[1:] + places[1:].mean(0)) / 2
    others = others[np.linalg.norm(others - places[0], axis=1) > 0.2]
    clean = at(others)
    values[0, 100] = 500
    said, reasons = fit(places, values, *flags)
    assert "1 reading is suspect: 1 at S0" in said and reasons[0, 100] == "spike"
    assert at(places[0])[0, 100] == pytest.approx(500, abs=1e-6)
    assert np.median(abs(at(others) - clean)[:, 100]) < 0.5
    assert abs(np.delete(at(others) - clean, 100, axis=1)).mean() < 0.05


def test_each_fault_of_a_sensor_is_named_and_dropped():
    places, truth = temperatures(4)
    values = truth.copy()
    hottest = truth[0].argmax()
    values[0, hottest] *= -1
    values[1, 50:90] = values[1, 49]
    values[2, 300:400] = (values[2, 300:400] * 1.8 + 32).round(1)
    _, reasons = fit(places, values, "-screen", "drop")
    assert reasons[0, hottest] == "sign"
    assert set(reasons[1, 50:90]) == {"stuck"} and set(reasons[2, 300:400]) == {"offset"}
    assert np.count_nonzero(reasons) <= 1 + 40 + 100 + 2
    wrong = values != truth
    assert np.sqrt(np.mean((at(places) - truth)[wrong] ** 2)) < 2.5


def test_a_new_station_with_one_wrong_reading_leaves_the_past_alone():
    places, values = temperatures(5)
    truth = values[0].copy()
    values[0, :-1], values[0, -1] = np.nan, truth[-1] + 18
    assert fit(places, values)[1][0, -1] == "spike"
    assert abs((at(places[0])[0] - truth)[:-1].mean()) < 2.5


def test_inversions_hot_spots_and_saturation_survive():
    places, values = temperatures(6)
    values[::3, 200:203] -= 15
    values[5] += 20
    assert not fit(places, values)[1].any()
    places, fields, _ = weather(6)
    assert not fit(places, np.minimum(90 + 10 * np.sort(fields, axis=1), 100).round(1))[1].any()


def test_faults_of_gauges_are_listed_and_a_cloudburst_is_not():
    places, truth = rain(7)
    values = truth.copy()
    first = np.convolve(truth[0, 1:200], np.ones(30), "valid").argmax() + 1
    values[0, first:first + 29] = np.nan
    values[0, first + 29] = truth[0, first:first + 30].sum().round(1)
    values[1, 200:400] = 0
    values[2, 450] = 412.3
    values[3, truth.sum(0).argmin()] = truth.max()
    _, reasons = fit(places, values)
    assert reasons[0, first + 29] == "accumulated" and reasons[2, 450] == "spike"
    assert np.mean(reasons[1, 200:400][truth[1, 200:400] > 5] == "blocked") > 0.9
    assert not reasons[3:].any()


def test_screening_can_be_switched_off():
    places, values = temperatures(8)
    values[0, 100] = 85
    assert "suspect" in fit(places, values)[0]
    assert "suspect" not in gdal_kpi("fit", "-screen", "off", "readings.csv", "off.kpi").stderr
    assert "warn, drop or off" in refusal("fit", "-screen", "on", "readings.csv", "n.kpi")
