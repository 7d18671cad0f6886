"""AGGREGATE and EXACT, beside numpy on the plain bands."""
import numpy as np
import pandas
import pytest
import xarray

import rasters
import support
from rasters import assert_same, dates, gdal, open_model, read, refusal
from support import hour

DAYS = pandas.date_range("2023-12-01", "2024-03-31")
WIDE = {"DATA_TYPE": "Float64"}


def rain(lon, lat, step):
    return max(0, round(9 * np.sin(lon * 2 + step * 1.7) * np.cos(lat + step), 1))


def fit_days(folder, field, *flags, days=DAYS):
    rows = [[*row[:3], f"{days[index % len(days)]:%F}", row[4]]
            for index, row in enumerate(support.synthetic_rows(12, len(days), field=field))]
    return rasters.fit(folder, rows, "-outsize", 24, 18, "-name", "v", "-units", "mm", *flags)


def warnings_of(model, **options):
    flags = [word for item in options.items() for word in ("-oo", "=".join(item))]
    return support.run("gdalinfo", *flags, model).stderr


@pytest.fixture(scope="module")
def daily(tmp_path_factory):
    return fit_days(tmp_path_factory.mktemp("daily"), rain)


@pytest.mark.parametrize("field, flags", [
    (support.smooth_field, []), (support.smooth_field, ["-method", "mesh"]),
    (rain, ["-kind", "plain"]), (rain, ["-kind", "rain"]),
    (support.smooth_field, ["-kind", "log"])])
def test_months_and_the_whole_span_agree_with_numpy(tmp_path, field, flags):
    model = fit_days(tmp_path, field, *flags)
    steps = read(model, **WIDE)
    for name in ("mean", "sum", "min", "max"):
        summarise = getattr(np, name)
        months = np.array([summarise(steps[DAYS.month == month], 0) for month in (12, 1, 2, 3)])
        options = {"AGGREGATE": name, "TIME_STEP": "P1M", **WIDE}
        assert_same(read(model, **options), months, 1e-8)
        assert_same(read(model, AGGREGATE=name, **WIDE)[0], summarise(steps, 0), 1e-8)
        group = open_model(model, gdal.OF_MULTIDIM_RASTER, **options).GetRootGroup()
        assert_same(group.OpenMDArray("v").ReadAsArray(), read(model, **options))


def test_a_sum_at_a_station_is_that_of_its_readings(daily):
    rows = [row for row in support.read_csv(daily.with_name("readings.csv"))
            if row["station"] == "S3"]
    readings = pandas.Series([float(row["value"]) for row in rows], DAYS)
    assert_same(rasters.series_at(daily, float(rows[0]["lon"]), float(rows[0]["lat"]),
                                  AGGREGATE="sum", TIME_STEP="P1M"),
                readings.resample("MS").sum().values, 1e-9)


@pytest.mark.parametrize("options, periods", [
    ({}, ["2023-12-01/2024-04-01"]),
    ({"TIME": "2024-01-10/19"}, ["2024-01-10/2024-01-20"]),
    ({"TIME": "2020/2030"}, ["2023-12-01/2024-04-01"]),
    ({"TIME": "2024-02", "TIME_STEP": "P1M"}, ["2024-02-01/2024-03-01"]),
    ({"TIME": "2024-01/2024-02", "TIME_STEP": "P1M"},
     ["2024-01-01/2024-02-01", "2024-02-01/2024-03-01"]),
    ({"TIME": "2023/..", "TIME_STEP": "P1Y"}, ["2023-01-01/2024-01-01", "2024-01-01/2025-01-01"])])
def test_a_band_tells_its_period_and_holds_its_steps(daily, options, periods):
    dataset = open_model(daily, AGGREGATE="mean", **options, **WIDE)
    assert [date[:10] for date in dates(dataset)] == [period[:10] for period in periods]
    steps = read(daily, **WIDE)
    for band, period in zip(rasters.bands(dataset), periods):
        assert band.GetMetadataItem("PERIOD", "KPI").replace("T00:00:00Z", "") == period
        start, end = period.split("/")
        assert_same(band.ReadAsArray(), steps[(DAYS >= start) & (DAYS < end)].mean(0), 1e-10)


def test_a_sum_that_lacks_steps_is_nan_and_says_so(tmp_path, daily):
    model = fit_days(tmp_path, rain, days=DAYS[3:].drop("2024-02-10"))
    options = {"TIME": "2023-12/..", "TIME_STEP": "P1M"}
    sums = read(model, AGGREGATE="sum", **options)
    assert np.isfinite(sums).any(axis=(1, 2)).tolist() == [False, True, False, True]
    told = warnings_of(model, AGGREGATE="sum", **options)
    assert "2 of 4 periods, the first from 2023-12-01" in told and "AGGREGATE=mean" in told
    assert np.isfinite(read(model, AGGREGATE="mean", **options)).any(axis=(1, 2)).all()
    assert warnings_of(model, AGGREGATE="mean", **options) == ""
    assert warnings_of(daily, AGGREGATE="sum", TIME_STEP="P1M") == ""
    assert warnings_of(daily, AGGREGATE="sum") == ""
    assert np.isnan(read(daily, AGGREGATE="sum", TIME="2023/2024")).all()


def test_periods_that_are_not_the_calendars_or_are_empty_are_named(daily):
    told = warnings_of(daily, AGGREGATE="max", TIME_STEP="P1Y")
    assert "add TIME=2023-01-01T00:00:00Z/.." in told
    assert "has no step" in warnings_of(daily, AGGREGATE="max", TIME_STEP="PT12H")


@pytest.mark.parametrize("span, last", [
    ("2024-01/P1M", "2024-02-01"), ("2024-01/2024-02", "2024-02-01"),
    ("P7D/2024-01-09", "2024-01-09"), ("2024-01-01/31", None), ("2024-01/..", None)])
def test_a_summary_that_takes_in_the_start_of_the_next_period_says_so(daily, span, last):
    told = warnings_of(daily, AGGREGATE="sum", TIME=span)
    assert f"last step is the one at {last}" in told if last else told == ""


@pytest.mark.parametrize("options, advice", [
    ({"AGGREGATE": "median"}, "mean, sum, min, max or count"),
    ({"AGGREGATE": "sum", "TIME": "2024-02"}, "TIME_STEP, such as P1M"),
    ({"AGGREGATE": "sum", "TIME": "2024-02-01T01/02"}, "longer span"),
    ({"AGGREGATE": "sum", "TIME": "2025", "TIME_STEP": "P1M"}, "outside the model's times"),
    ({"AGGREGATE": "mean", "QUANTITY": "stddev", "EXACT": "NO"}, "standard error"),
    ({"EXACT": "nearly"}, "YES or NO"), ({"NUM_THREADS": "0"}, "ALL_CPUS")])
def test_what_has_no_meaning_is_refused(daily, options, advice):
    assert advice in refusal(daily, **options)


@pytest.mark.parametrize("program", ["gdal_translate", "gdalmdimtranslate"])
def test_netcdf_has_cell_methods_and_where_it_can_time_bounds(daily, program):
    support.run(program, "-oo", "AGGREGATE=max", "-oo", "TIME_STEP=P1M", daily, "out.nc")
    months = pandas.date_range("2023-12", "2024-04", freq="MS").values
    with xarray.open_dataset("out.nc") as file:
        assert (file.v.cell_methods, file.v.units) == ("time: maximum", "mm")
        assert np.array_equal(file.time, months[:-1])
        assert_same(file.v.sortby(file.v.dims[1], ascending=False).values,
                    read(daily, AGGREGATE="max", TIME_STEP="P1M"))
        if program == "gdalmdimtranslate":
            assert np.array_equal(file[file.time.bounds], np.c_[months[:-1], months[1:]])


def test_overviews_and_statistics_are_of_the_summary(daily):
    options = {"AGGREGATE": "sum", "TIME": "2024-01", "TIME_STEP": "P1M"}
    dataset = open_model(daily, SIZE="400,300", **options)
    band = dataset.GetRasterBand(1)
    assert_same(band.GetOverview(0).ReadAsArray(), read(daily, SIZE="200,150", **options)[0])
    assert band.ComputeStatistics(False)[2] == pytest.approx(np.nanmean(band.ReadAsArray()))
    assert_same(np.vstack([band.ReadAsArray(0, row, 400, 1) for row in range(300)]),
                band.ReadAsArray())


def test_the_smooth_surface_is_nearer_the_truth_than_noisy_readings(tmp_path):
    random = np.random.default_rng(1)
    rows = support.synthetic_rows(150, 1, field=lambda *at: support.smooth_field(*at) +
                                  random.normal(0, 1))
    model = rasters.fit(tmp_path, rows)
    truth = np.array([support.smooth_field(*row[1:3], 0) for row in rows])
    exact, smooth = (np.array([rasters.series_at(model, *row[1:3], EXACT=flag)[0] for row in rows])
                     for flag in ("YES", "NO"))
    assert_same(exact, np.array([row[4] for row in rows]), 1e-9)
    assert np.std(smooth - truth) < 0.6 * np.std(exact - truth)
    doubt = rasters.series_at(model, *rows[0][1:3], EXACT="NO", QUANTITY="stddev")[0]
    assert 0.5 < doubt / np.std(smooth - truth) < 3
    dataset = open_model(model, EXACT="NO", TIME=hour(0))
    assert dataset.GetRasterBand(1).GetMetadataItem("long_name") == "smoothed value"
