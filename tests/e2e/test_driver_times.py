"""ISO 8601 in TIME and TIME_STEP, and the calendar in which days and months are counted."""
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import rasters
import support
from rasters import assert_same, dates, open_model, read, refusal


def fit_at(folder, times, *flags):
    rows = [[*row[:3], times[index % len(times)], row[4]]
            for index, row in enumerate(support.synthetic_rows(8, len(times)))]
    return rasters.fit(folder, rows, "-outsize", 8, 6, *flags)


def in_utc(time):
    return time.astimezone(timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")


@pytest.fixture(scope="module")
def decades(tmp_path_factory):
    return fit_at(tmp_path_factory.mktemp("decades"), ["1960-01-01", "1995-01-01", "2030-01-01"])


@pytest.mark.parametrize("text, start, end", [
    ("19920201T0000/2000", "1992-02-01T00", "1992-02-01T20"),
    ("1992-02-01T10:00/12:00", "1992-02-01T10", "1992-02-01T12"),
    ("1992-02-01T10:00:00/12:00", "1992-02-01T10", "1992-02-01T12"),
    ("1992-02-01T10/T15", "1992-02-01T10", "1992-02-01T15"),
    ("1992-02-01T10/15", "1992-02-01T10", "1992-02-01T15"),
    ("1992-02-01T10:00+08:00/12:00", "1992-02-01T02", "1992-02-01T04"),
    ("1992-02-01T10:00-03:00/02T12:00", "1992-02-01T13", "1992-02-02T15"),
    ("1992-02-01T10:00/03-15", "1992-02-01T10", "1992-03-15T00"),
    ("1992-02-01/15", "1992-02-01T00", "1992-02-15T00"),
    ("1992-02-01/03-15", "1992-02-01T00", "1992-03-15T00"),
    ("19920201/0315", "1992-02-01T00", "1992-03-15T00"),
    ("19920201/15", "1992-02-01T00", "1992-02-15T00"),
    ("1992-02/06", "1992-02-01T00", "1992-06-01T00"),
    ("1992-02-01/1993", "1992-02-01T00", "1993-01-01T00"),
    ("19920201/1993", "1992-02-01T00", "1993-01-01T00"),
    ("1992-02-01T00:00/1993", "1992-02-01T00", "1993-01-01T00"),
    ("1992-075/080", "1992-03-15T00", "1992-03-20T00"),
    ("1992-W10-1/W11-7", "1992-03-02T00", "1992-03-15T00"),
    ("1992W10/1992W111T06", "1992-03-02T00", "1992-03-09T06"),
    ("P2M/1992-06", "1992-04-01T00", "1992-06-01T00"),
    ("P1D/..", "2029-12-31T00", "2030-01-01T00"),
    ("../P1D", "1960-01-01T00", "1960-01-02T00"),
    ("1992-02-01--1992-02-03", "1992-02-01T00", "1992-02-03T00"),
    ("1992-02/P0000-01-02T03:00:00", "1992-02-01T00", "1992-03-03T03"),
    ("1992-02-01T00\u221202/PT1H", "1992-02-01T02", "1992-02-01T03"),
    ("2023-03-01T00:00+08:00/P2M", "2023-02-28T16", "2023-04-30T16"),
    ("P2M/2023-05-01T00:00+08:00", "2023-02-28T16", "2023-04-30T16")])
def test_the_forms_of_an_interval(decades, text, start, end):
    served = dates(open_model(decades, TIME=text, TIME_STEP="PT1H"))
    assert (served[0], served[-1]) == (start + ":00:00Z", end + ":00:00Z")


@pytest.mark.parametrize("text", [
    "19920201T0000/1999", "19920201T000000/2000", "1992-02-01T10:00/12", "1992-02-01/30",
    "1992-W54", "1993-W53-1", "1992-W10-8", "1993-366", "1992-000", "P1D/P1D", "1992/1993/1994"])
def test_what_is_impossible_or_ambiguous_is_refused(decades, text):
    assert "is not an ISO 8601" in refusal(decades, TIME=text)


def test_week_and_ordinal_dates_agree_with_python(decades):
    random = np.random.default_rng(7)
    days = [date(1961, 1, 1) + timedelta(int(n)) for n in random.integers(0, 25000, 100)]
    for day in days + [date(year, 12, 31) for year in range(1990, 2020)]:
        for form in ("%G-W%V-%u", "%GW%V%u", "%Y-%j", "%Y%j"):
            assert dates(open_model(decades, TIME=day.strftime(form))) == [f"{day}T00:00:00Z"]


@pytest.mark.parametrize("zone", ["+08:00", "-05:00", "+05:45", "Europe/London", "Europe/Helsinki"])
def test_months_are_those_of_a_monthly_model_in_any_zone(tmp_path, zone):
    model = fit_at(tmp_path, [f"2023-{month:02}-01" for month in range(3, 13)], "-tz", zone)
    months = dates(open_model(model))
    assert dates(open_model(model, TIME_STEP="P1M")) == months
    assert dates(open_model(model, TIME=f"{months[2]}/P7M", TIME_STEP="P1M")) == months[2:]
    assert dates(open_model(model, TIME=f"P2M/{months[2]}")) == months[:3]
    assert_same(read(model, TIME_STEP="P2M", AGGREGATE="sum"),
                read(model).reshape(5, 2, 6, 8).sum(1), 1e-5)


def test_months_that_are_dated_by_their_last_day_stay_so(tmp_path):
    model = fit_at(tmp_path, ["2023-02-28", "2023-03-31", "2023-04-30", "2023-06-30"])
    assert [text[5:10] for text in dates(open_model(model, TIME_STEP="P1M"))] == [
        "02-28", "03-31", "04-30", "05-31", "06-30"]


def test_periods_are_the_days_and_months_of_the_models_zone(tmp_path):
    zone = ZoneInfo("Europe/Helsinki")
    days = [datetime(2023, 3, 1) + timedelta(day) for day in range(92)]
    model = fit_at(tmp_path, [f"{day:%F}" for day in days], "-tz", zone.key)
    assert dates(open_model(model, TIME_STEP="P1D")) == [
        in_utc(day.replace(tzinfo=zone)) for day in days]
    monthly = {"TIME_STEP": "P1M", "AGGREGATE": "sum", "DATA_TYPE": "Float64"}
    assert dates(open_model(model, **monthly)) == [
        in_utc(datetime(2023, month, 1, tzinfo=zone)) for month in (3, 4, 5)]
    assert_same(read(model, **monthly),
                np.add.reduceat(read(model, DATA_TYPE="Float64"), [0, 31, 61]), 1e-9)
    assert "add the offset" in support.run("gdalinfo", "-oo", "TIME=2023-04/2023-05", "-oo",
                                           "AGGREGATE=mean", model).stderr
