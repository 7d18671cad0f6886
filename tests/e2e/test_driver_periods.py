"""Models whose steps are periods; normals, counts and incomplete sums, beside pandas."""
import re

import numpy as np
import pandas
import pytest

import rasters
import support
from rasters import assert_same, dates, open_model, read, refusal

PLACES = [(10.5, 45.5), (13.5, 45.7), (12.1, 47.6), (11.9, 46.4)]
WIDE = {"DATA_TYPE": "Float64", "SIZE": "6,5"}


def fit(folder, series, *flags):
    """The last station reads the series, and the others some multiple of it."""
    rows = [[f"S{index}", *place, time.isoformat(), round(value * factor, 2)]
            for index, (place, factor) in enumerate(zip(PLACES, (1.5, 0.5, 2, 1)))
            for time, value in series.items()]
    return rasters.fit(folder, rows, "-name", "v", "-units", "mm", *flags)


def at_station(model, **options):
    return rasters.series_at(model, *PLACES[-1], **options)


def warnings_of(model, **options):
    flags = [word for name, value in options.items() for word in ("-oo", f"{name}={value}")]
    return support.run("gdalinfo", *flags, model).stderr


def amounts(times, seed=1):
    random = np.random.default_rng(seed)
    return pandas.Series(random.integers(1, 90, len(times)) * (random.random(len(times)) < .6) / 10,
                         times)


def periods_of(model, **options):
    dataset = open_model(model, **options)
    return [band.GetMetadataItem("PERIOD", "KPI") for band in rasters.bands(dataset)]


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    days = pandas.date_range("2019-07-01", "2022-06-30")
    noise = np.random.default_rng(2).normal(0, 3, len(days))
    series = pandas.Series(np.round(4 - 9 * np.cos(days.dayofyear.values / 58.1) + noise), days)
    return fit(tmp_path_factory.mktemp("years"), series, "-kind", "plain"), series


@pytest.mark.parametrize("seed", range(8))
def test_sums_are_those_of_pandas_in_any_zone_with_any_stamp_and_gaps(tmp_path, seed):
    random = np.random.default_rng(seed)
    zone = str(random.choice(["Europe/Berlin", "America/St_Johns", "Asia/Kathmandu", "UTC",
                              "Australia/Sydney", "America/Chicago"]))
    minutes, stamp = int(random.choice([15, 30, 60])), ("start", "end")[seed % 2]
    first = pandas.Timestamp(f"2021-{random.choice(['03-12', '03-26', '10-01', '10-29'])}")
    edges = pandas.date_range(first.tz_localize(zone), (first + pandas.Timedelta(days=6))
                              .tz_localize(zone), freq=f"{minutes}min")
    whole = amounts(edges[:-1], seed)
    kept = np.ones(len(whole), bool)
    kept[random.choice(np.arange(1, len(whole) - 1), 2)] = False
    stamped = pandas.Series(whole.values, edges[1:] if stamp == "end" else edges[:-1])
    model = fit(tmp_path, stamped[kept], "-tz", zone, "-stamp", stamp, "-kind", "rain")
    days = whole.where(kept).groupby(whole.index.date)
    asked = {"AGGREGATE": "sum", "TIME_STEP": "P1D"}
    assert_same(at_station(model, **asked), days.apply(lambda day: day.sum(skipna=False)), 1e-9)
    assert_same(at_station(model, COMPLETE=0.9, **asked), days.sum(), 1e-9)


def test_an_amount_is_divided_among_finer_steps_and_keeps_its_total(tmp_path):
    series = amounts(pandas.date_range("2021-03-26", periods=5))
    model = fit(tmp_path, series, "-tz", "Europe/Berlin", "-stamp", "start", "-kind", "rain")
    lengths = [24, 24, 23, 24, 24]
    assert_same(at_station(model, TIME_STEP="PT1H"), np.repeat(series / lengths, lengths), 1e-12)
    assert at_station(model, TIME_STEP="PT7H", COMPLETE=0, AGGREGATE="sum").sum() == \
        pytest.approx(series.sum())
    assert_same(at_station(model, TIME_STEP="P1D"), series, 1e-12)
    assert warnings_of(model, TIME_STEP="PT1H") == ""
    assert "-stamp" in warnings_of(fit(tmp_path, series, "-kind", "rain"), TIME_STEP="PT1H")


def test_a_day_that_straddles_two_months_is_shared(tmp_path):
    series = pandas.Series(24., pandas.date_range("2021-01-31T06:00", periods=31))
    series.iloc[0] = 48
    model = fit(tmp_path, series, "-stamp", "start", "-kind", "rain")
    assert_same(at_station(model, AGGREGATE="sum", TIME="2021-02", TIME_STEP="P1M"),
                [28 * 24 + 6], 1e-9)


@pytest.mark.parametrize("stamp, first", [("start", "2021-05-01"), ("end", "2021-05-02")])
def test_any_time_in_a_stated_period_has_its_value(tmp_path, stamp, first):
    series = pandas.Series([3., 8, 5], pandas.date_range(first, periods=3))
    model = fit(tmp_path, series, "-stamp", stamp, "-kind", "plain")
    assert_same([at_station(model, TIME=f"2021-05-0{day}T15:00")[0] for day in (1, 2, 3)], series,
                1e-9)
    assert dates(open_model(model))[0].startswith(first)
    assert periods_of(model)[0] == "2021-05-01T00:00:00Z/2021-05-02T00:00:00Z"
    assert periods_of(model, AGGREGATE="sum") == ["2021-05-01T00:00:00Z/2021-05-04T00:00:00Z"]
    assert_same(at_station(model, AGGREGATE="sum"), [16], 1e-9)
    assert np.isnan(at_station(model, AGGREGATE="sum", TIME="2021-04/2021-05-03")).all()
    assert "outside" in refusal(model, TIME="2021-05-04T00:01")


@pytest.mark.parametrize("times, flags, step, total", [
    (pandas.date_range("2021", periods=4, freq="YS"), [], "P1Y", 1),
    (pandas.date_range("2021-10-01", periods=31), ["-tz", "Europe/Berlin"], "P1M", 31)])
def test_a_long_last_step_is_whole(tmp_path, times, flags, step, total):
    model = fit(tmp_path, pandas.Series(1., times), *flags)
    assert at_station(model, AGGREGATE="sum", TIME_STEP=step)[-1] == pytest.approx(total)


def test_an_absent_day_is_named_and_an_even_axis_can_be_had(tmp_path):
    series = amounts(pandas.date_range("2021", periods=59))
    model = fit(tmp_path, series.drop("2021-02-10"), "-kind", "rain")
    asked = {"AGGREGATE": "sum", "TIME_STEP": "P1M"}
    assert "lacks 1 step, the first at 2021-02-10" in warnings_of(model, **asked)
    assert np.isnan(at_station(model, COMPLETE=0.97, **asked)[1])
    assert at_station(model, COMPLETE=27 / 28, **asked)[1] == pytest.approx(
        series.drop("2021-02-10")["2021-02"].sum())
    assert_same(at_station(model, TIME_STEP="P1D"), series.where(series.index != "2021-02-10"),
                1e-9)


@pytest.mark.parametrize("test", ["<0", "<=0", ">3", ">= 3"])
def test_a_count_takes_a_reading_on_the_threshold_as_it_is_written(years, test):
    model, series = years
    passes = series.to_frame("v").eval("v" + test)
    assert_same(at_station(model, AGGREGATE="count", THRESHOLD=test, TIME_STEP="P1M"),
                passes.resample("MS").sum())


def test_normals_agree_with_numpy_over_the_bands(years):
    model, series = years
    cells, month = read(model, **WIDE), series.index.month
    for name, summarise in {"mean": lambda days: days.mean(0), "min": lambda days: days.min(0),
                            "sum": lambda days: days.sum(0) / 3}.items():
        assert_same(read(model, AGGREGATE=name, CYCLE="month", **WIDE),
                    [summarise(cells[month == each]) for each in range(1, 13)], 1e-9)
    assert_same(at_station(model, AGGREGATE="count", THRESHOLD="<0", CYCLE="month"),
                (series < 0).groupby(month).sum() / 3, 1e-9)
    assert periods_of(model, AGGREGATE="mean", CYCLE="month")[0] == \
        "2020-01-01T00:00:00Z/2022-02-01T00:00:00Z"


def test_a_normal_total_leaves_out_a_month_that_the_span_cuts(years):
    model, series = years
    totals = series["2020":"2021-02"].resample("MS").sum()
    assert_same(at_station(model, AGGREGATE="sum", CYCLE="month", TIME="2020/2021-03-15"),
                totals.groupby(totals.index.month).mean(), 1e-9)


@pytest.mark.parametrize("stamp, lag", [("instant", 0), ("end", 1)])
def test_the_hours_of_a_cycle_are_those_of_the_local_clock(tmp_path, stamp, lag):
    times = pandas.date_range("2021-10-29", periods=120, freq="60min", tz="Europe/Berlin")
    series = amounts(times)
    model = fit(tmp_path, series, "-tz", "Europe/Berlin", "-stamp", stamp)
    assert_same(at_station(model, AGGREGATE="mean", CYCLE="hour"),
                series.groupby((times - pandas.Timedelta(hours=lag)).hour).mean(), 1e-9)


def test_normals_have_the_models_months_whatever_the_offset_of_the_span(tmp_path):
    series = amounts(pandas.date_range("2021", "2021-12-31"))
    model = fit(tmp_path, series, "-tz", "Asia/Tokyo")
    assert_same(at_station(model, AGGREGATE="sum", CYCLE="month", TIME="2020/2022"),
                series.groupby(series.index.month).sum(), 1e-9)


def test_sample_and_python_take_the_same_options(years, tmp_path):
    import gdal_kpi
    model, _ = years
    points = support.write_csv(tmp_path / "points.csv", [PLACES[-1], (0, 0)], ["lon", "lat"])
    options = {"aggregate": "count", "threshold": "<0", "cycle": "month", "complete": 0.5}
    flags = [word for name, value in options.items() for word in (f"-{name}", value)]
    assert_same(support.sample(model, points, *flags, "-nodata", -1),
                [*at_station(model, **options), *[-1] * 12], 1e-6)
    assert_same(gdal_kpi.open(model).read(**options), read(model, **options))
    support.gdal_kpi("preview", *flags, model, tmp_path / "normals.png")
    support.gdal_kpi("style", *flags, "-output", tmp_path / "normals.qlr", model)
    assert (tmp_path / "normals.qlr").read_text().count("includeBeginning") == 12


@pytest.mark.parametrize("options, words", [
    ({"AGGREGATE": "count"}, "THRESHOLD='<0'"),
    ({"THRESHOLD": "<0"}, "AGGREGATE=count"),
    ({"AGGREGATE": "count", "THRESHOLD": "0"}, "is no test"),
    ({"AGGREGATE": "count", "THRESHOLD": "<nan"}, "is no test"),
    ({"CYCLE": "month"}, "AGGREGATE=mean"),
    ({"AGGREGATE": "mean", "CYCLE": "week"}, "month or hour"),
    ({"AGGREGATE": "mean", "CYCLE": "hour"}, "shorter steps"),
    ({"AGGREGATE": "mean", "CYCLE": "month", "TIME_STEP": "P1Y"}, "only one"),
    ({"AGGREGATE": "sum", "COMPLETE": "90"}, "from 0 to 1"),
    ({"NODATA": "1e300"}, "-9999")])
def test_what_has_no_meaning_is_refused(years, options, words):
    assert words in refusal(years[0], **options)


def test_messages_name_flags_and_leave_the_users_words_alone(years, tmp_path):
    points = support.write_csv(tmp_path / "points.csv", PLACES, ["lon", "lat"])
    assert "-tstep a TIME {TIME} is not" in support.refusal(
        "sample", "-tstep", "a TIME {TIME}", years[0], points, tmp_path / "out.csv")
    rows = [[name, *place, support.hour(0), 9] for name, place
            in zip(["AGGREGATE PIT", "b", "c"], PLACES)]
    assert "station AGGREGATE PIT reads 9" in support.refusal(
        "fit", *support.WGS84, "-max", 5, support.write_csv(tmp_path / "in.csv", rows),
        tmp_path / "m.kpi")


def test_each_frame_of_an_animation_takes_its_share_of_a_period(tmp_path):
    series = pandas.Series([4., 8], pandas.date_range("2021-05-02", periods=2))
    model = fit(tmp_path, series, "-stamp", "end", "-kind", "rain")
    support.gdal_kpi("style", "-tstep", "PT12H", "-animation", tmp_path / "film.qlr", model)
    sources = re.findall("<datasource>(.*?)<", (tmp_path / "film.qlr").read_text())
    frames = [dict(item.split("=") for item in source.split("|option:")[1:]) for source in sources]
    assert sorted(at_station(model, **options)[0].round(9) for options in frames) == [2, 2, 4, 4]


def test_a_standard_error_ends_with_the_dem(tmp_path):
    rasters.write_dem(tmp_path / "dem.tif", lambda x, y: 300 * (x - 9), (9, 44, 15, 49), 0.1)
    rasters.write_dem(tmp_path / "west.tif", lambda x, y: 300 * (x - 9), (9, 44, 12, 49), 0.1)
    rows = support.synthetic_rows(20, 2, field=lambda x, y, step: 20 - 2 * x + np.sin(y) + step)
    model = rasters.fit(tmp_path, rows, "-dem", tmp_path / "dem.tif", "-outsize", 30, 20)
    values, errors = (read(model, DEM=tmp_path / "west.tif", QUANTITY=name)
                      for name in ("value", "stddev"))
    assert np.array_equal(np.isnan(values), np.isnan(errors))
    assert np.isnan(values).sum() > np.isnan(read(model)).sum()


@pytest.mark.skipif(pandas.__version__ < "2", reason="pandas 1 has no times before 1677")
def test_python_takes_zone_aware_times_before_1677(tmp_path):
    import gdal_kpi
    frame = pandas.DataFrame(PLACES, columns=["lon", "lat"]).assign(value=[1., 2, 3, 4])
    frame["time"] = pandas.Series(np.full(4, "1659-01-01", "datetime64[s]")).dt.tz_localize("UTC")
    model = gdal_kpi.fit(frame, tmp_path / "old.kpi", zfield="value")
    assert model.times[0] == np.datetime64("1659-01-01")
