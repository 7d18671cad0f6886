"""What a reading's or a band's time marks, and the sums that follow. All data are synthetic."""
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal

import rasters
from support import gdal_kpi, info, read_csv, refusal, write_csv

PLACES = {"A": (10, 50), "B": (11, 50.5), "C": (10.4, 51.2), "D": (9.5, 50.6)}
HOUR = pd.Timedelta(hours=1)
DAILY_SUMS = ["-tstep", "P1D", "-tagg", "sum"]


def hours(count, start="2024-06-01", length=1):
    return pd.date_range(start, periods=count, freq=length * HOUR)


def fit(series, *flags):
    """Fits pairs of a time and a value, which are the same at each station unless in a dict."""
    rows = [[station, *PLACES[station], time, value] for station in PLACES
            for time, value in (series[station] if isinstance(series, dict) else series)]
    return gdal_kpi("fit", "-overwrite", *flags, write_csv("in.csv", rows), "m.kpi").stdout


def at_b(*flags):
    write_csv("b.csv", [PLACES["B"]], ["lon", "lat"])
    gdal_kpi("sample", "-q", "-overwrite", *flags, "m.kpi", "b.csv", "out.csv")
    return {pd.Timestamp(row["time"]): float(row["value"] or "nan") for row in read_csv("out.csv")}


def by_day(*flags):
    return {time.day: round(value, 6) for time, value in at_b(*flags).items()}


def step_of(atoms, step):
    """A label for the step on the local clock that holds each instant."""
    local = atoms.tz_localize(None)
    if step == "PT1H":
        return atoms - (local - local.floor("60min"))
    if step == "PT6H":
        return local.floor("360min")
    return local.to_period({"P1D": "D", "P7D": "W", "P1M": "M"}[step])


@pytest.mark.parametrize("seed", range(16))
def test_sums_equal_those_of_pandas(seed):
    """The logger changes its interval, and loses readings. Pandas spreads each over 5 minutes."""
    random = np.random.default_rng(seed)
    zone, change = [("UTC", "2024-02-29"), ("Europe/Berlin", "2023-10-29"),
                    ("America/New_York", "2024-03-10"), ("Asia/Kolkata", "2023-12-31"),
                    ("America/Havana", "2023-11-05"), ("America/Santiago", "2022-04-03"),
                    ("America/Asuncion", "2021-10-03"), ("Pacific/Apia", "2019-04-07")][seed % 8]
    step, days, choices = [("PT1H", 4, [5, 15, 180]), ("PT6H", 9, [10, 60, 180]),
                           ("P1D", 16, [30, 60, 180]), ("P7D", 50, [60, 360]),
                           ("P1M", 200, [180, 360])][random.integers(5)]
    stamp = random.choice(["start", "end", ""] if step != "PT1H" else ["start", "end"])
    first = pd.Timestamp(change, tz="UTC") - pd.Timedelta(days=days // 2)
    minutes = np.concatenate([np.full(days * 720 // length, length)
                              for length in random.choice(choices, 2)])
    edges = (first + pd.to_timedelta(np.r_[0, minutes.cumsum()], "min")).tz_convert(zone)
    values = random.integers(0, 90, len(minutes)) / 10
    away_from_change = np.flatnonzero(np.convolve(np.diff(minutes, prepend=minutes[0]) != 0,
                                                  np.ones(41), "same") == 0)
    values[random.choice(away_from_change, 2)] = np.nan
    times = edges[1:] if stamp == "end" else edges[:-1]
    fit(list(zip(times.strftime("%Y-%m-%d %H:%M"), values)), "-tz", zone, "-tstep", step,
        "-tagg", "sum", *(["-stamp", stamp] if stamp else []))

    if stamp:
        margin = np.full(45 * 288, np.nan)
        amounts = np.r_[margin, np.repeat(values / minutes * 5, minutes // 5), margin]
        atoms = pd.date_range(first - pd.Timedelta(days=45), periods=len(amounts), freq="5min")
    else:  # a reading counts where its time is, and so does one that is due before or after
        due = np.r_[np.full(400, minutes[0]), minutes, np.full(400, minutes[-1])]
        amounts = np.r_[np.full(400, np.nan), values, np.full(400, np.nan)]
        atoms = first + pd.to_timedelta(due.cumsum() - due - 400 * minutes[0], "min")
    sums = pd.Series(amounts).groupby(step_of(atoms.tz_convert(zone), step)).agg(
        lambda part: part.to_numpy().sum()).dropna()
    found = at_b()
    assert list(step_of(pd.DatetimeIndex(list(found)).tz_convert(zone), step)) == list(sums.index)
    assert list(found.values()) == pytest.approx(list(sums), abs=1e-6)


def test_the_log_says_what_a_sum_assumes():
    series = [(time, 10 * (time == pd.Timestamp("2024-06-03"))) for time in hours(96)]
    assert "give -stamp end" in fit(series, *DAILY_SUMS)
    assert by_day() == {1: 0, 2: 0, 3: 10, 4: 0}
    assert "Assumed" not in fit(series, *DAILY_SUMS, "-stamp", "end")
    assert by_day() == {1: 0, 2: 10, 3: 0}
    assert "instant, start or end" in refusal("fit", "-stamp", "noon", "in.csv", "n.kpi")


def test_hours_from_1_to_24_end_their_periods():
    series = [(f"2024-06-0{day} {hour}:00", 10 * (day == 2 and hour == 24))
              for day in (1, 2, 3) for hour in range(1, 25)]
    assert "Guessed -stamp end" in fit(series, *DAILY_SUMS)
    assert by_day() == {1: 0, 2: 10, 3: 0}


def test_a_mean_weighs_each_reading_by_its_period():
    series = [(time, 0) for time in hours(36)] + [
        (time, 8) for time in hours(48, "2024-06-02 12:00", 0.25)]
    fit(series, "-tstep", "P1D", "-stamp", "start")
    assert by_day() == {1: 0, 2: 4}


@pytest.mark.parametrize("flags", [[], ["-stamp", "instant"]])
def test_the_tips_of_a_bucket_are_summed(flags):
    random = np.random.default_rng(1)
    tips = {station: [(pd.Timestamp(f"2024-06-0{day}") + pd.Timedelta(seconds=int(second)), 0.2)
                      for day, count in ((1, 20), (3, 5))
                      for second in random.choice(86400, count, replace=False)]
            for station in PLACES}
    assert "tip of a bucket" in fit(tips, *DAILY_SUMS, *flags)
    assert by_day() == {1: 4, 2: 0, 3: 1}


def test_the_log_names_an_absent_day():
    series = [(time, 1) for time in hours(40, length=24) if time.day != 17]
    assert "for 1 step, first at 2024-06-17" in fit(series)


def test_a_gathered_day_lasts_to_its_end():
    fit([(time, time.day) for time in hours(48)], "-tstep", "P1D")
    assert list(at_b("-time", "2024-06-02T18:00").values()) == pytest.approx([2])


def write_isd(reports):
    write_csv("isd.csv", [[station, time.isoformat(), *PLACES[station], kind, f"{rain},9,5"]
                          for station in PLACES for time, kind, rain in reports],
              ["STATION", "DATE", "LONGITUDE", "LATITUDE", "REPORT_TYPE", "AA1"])


def test_isd_counts_no_rain_twice():
    """Special reports, and the three an hour of an automatic station, hold running totals."""
    reports = [(time, "FM-15", f"01,{100 * (index == 36):04}")
               for index, time in enumerate(hours(73, "2024-06-01 00:55"))]
    reports += [(time, "FM-15", f"01,{30 * (index == 36):04}")
                for index, time in enumerate(hours(73, "2024-06-01 00:15"))]
    reports += [(pd.Timestamp("2024-06-02 12:40"), "FM-16", "01,0090")]
    write_isd(reports)
    gdal_kpi("fit", "-zfield", "RAIN_1H", *DAILY_SUMS, "isd.csv", "m.kpi")
    assert by_day() == {1: 0, 2: 10, 3: 0}


@pytest.mark.parametrize("flags", [[], ["-tagg", "sum"], ["-tz", "America/Chicago"]])
def test_an_isd_summary_is_of_the_day_that_it_ends(flags):
    write_isd([(time, "SOD  ", f"24,{10 * (time.day - 1):04}")
               for time in hours(3, "2024-06-02 05:59", 24)])
    gdal_kpi("fit", "-zfield", "RAIN_24H", "-tstep", "P1D", *flags, "isd.csv", "m.kpi")
    assert by_day() == {1: 1, 2: 2, 3: 3}


def test_an_eea_day_keeps_its_date():
    write_csv("eea.csv", [["XX", station, *PLACES[station], "PM10", "day", day,
                           f"2021-01-{day} 00:00:00 +01:00", 1]
                          for station in PLACES for day in (12, 13)],
              ["Countrycode", "SamplingPoint", "lon", "lat", "AirPollutant", "AveragingTime",
               "Concentration", "DatetimeBegin", "Validity"])
    gdal_kpi("fit", "-layout", "eea", "-tstep", "P1D", "eea.csv", "m.kpi")
    assert by_day() == {12: 12, 13: 13}


def save_with_bounds(dataset, path, starts, ends):
    dataset["time_bnds"] = (("time", "nv"), np.stack([starts, ends], 1))
    dataset.time.attrs["bounds"] = "time_bnds"
    dataset.time.encoding.update(units="hours since 2024-01-01", dtype="f8")
    dataset.to_netcdf(path)


def test_a_cf_series_states_its_periods_by_bounds():
    xarray = pytest.importorskip("xarray")
    ends, (lon, lat) = hours(48) + HOUR, np.transpose(list(PLACES.values()))
    rain = np.tile(10. * (ends == "2024-06-02"), (4, 1))
    series = xarray.Dataset({"rain": (("station", "time"), rain, {"cell_methods": "time: sum"})},
                            {"time": ends, "lon": ("station", lon), "lat": ("station", lat)},
                            {"featureType": "timeSeries"})
    save_with_bounds(series, "in.nc", ends - HOUR, ends)
    gdal_kpi("fit", *DAILY_SUMS, "in.nc", "m.kpi")
    assert by_day() == {1: 10, 2: 0}
    gdal_kpi("fit", "-overwrite", "in.nc", "m.kpi")
    assert info("m.kpi")["metadata"]["CELL_METHOD"] == "sum"
    assert by_day("-aggregate", "sum", "-tstep", "P1D") == {1: 10, 2: 0}


CELLS = np.random.default_rng(2).normal(10, 3, (8, 12, 14)).round(2)
LON, LAT = 9.125 + np.arange(14) / 4, 51.875 - np.arange(12) / 4
GEOTRANSFORM = (9, 0.25, 0, 52, 0, -0.25)


def assert_follows(covariate, times, cells, *flags):
    """The readings are those cells, so the map must be too."""
    spots = np.transpose(np.divmod(np.random.default_rng(3).choice(168, 25, replace=False), 14))
    write_csv("in.csv", [[f"{row} {column}", LON[column], LAT[row], time, layer[row, column]]
                         for row, column in spots for time, layer in zip(times, cells)])
    gdal_kpi("fit", "-covariate", f"c={covariate}", *flags, "in.csv", "m.kpi")
    shown = rasters.read("m.kpi", EXTENT="10,50,11.5,51", RESOLUTION=0.25)
    assert shown == pytest.approx(cells[:, 4:8, 4:10], abs=0.02)


def grid(times):
    return pytest.importorskip("xarray").Dataset({"c": (("time", "y", "x"), CELLS)}, {
        "time": times, "y": ("y", LAT, {"units": "degrees_north", "axis": "Y"}),
        "x": ("x", LON, {"units": "degrees_east", "axis": "X"})})


@pytest.mark.parametrize("frequency, share", [("60min", 0.5), ("D", 1), ("MS", 1), ("MS", 0.5)])
def test_a_band_with_bounds_serves_its_own_period(frequency, share):
    edges = pd.date_range("2024-01-01", periods=9, freq=frequency)
    save_with_bounds(grid(edges[:-1] + (edges[1:] - edges[:-1]) * share), "c.nc",
                     edges[:-1], edges[1:])
    assert_follows("c.nc", edges[1:7], CELLS[1:7])


@pytest.mark.parametrize("zone, hour", [("Asia/Shanghai", 12), ("-11:00", 0), ("+13:00", 12)])
def test_a_daily_band_is_of_its_date_in_any_zone(zone, hour):
    grid(hours(8, length=24) + hour * HOUR).to_netcdf("c.nc")
    assert_follows("c.nc", hours(8, length=24)[1:7], CELLS[1:7], "-tz", zone)


def test_a_grid_may_be_stored_with_x_before_y():
    grid(hours(8)).transpose("time", "x", "y").to_netcdf("c.nc")
    assert_follows("c.nc", hours(8), CELLS)


@pytest.mark.parametrize("calendar, first, days", [
    ("noleap", 124 * 365 + 56, [26, 27, 28, 30, 31, 32, 33, 34]),
    ("julian", 124 * 365 + 31 + 56, range(26, 34))])
def test_a_models_calendar_is_read_by_its_dates(calendar, first, days):
    units = {"units": "days since 1900-01-01", "calendar": calendar}
    grid(("time", first + np.arange(8), units)).to_netcdf("c.nc")
    assert_follows("c.nc", [pd.Timestamp("2024-01-31") + 24 * day * HOUR for day in days], CELLS)


def test_bands_without_dates_are_given_them():
    rasters.write_raster("c.tif", CELLS, GEOTRANSFORM)
    assert_follows("c.tif@2024-06-01/P1D", hours(8, length=24)[2:], CELLS[2:], "-tz", "+09:00")


def test_grib_bands_are_dated():
    with open("c.grb2", "wb") as messages:
        for layer, time in zip(CELLS, hours(8)):
            rasters.write_raster("one.tif", layer[None], GEOTRANSFORM)
            gdal.Translate("one.grb2", "one.tif", format="GRIB", creationOptions=[
                f"IDS=REF_TIME={time.isoformat()}Z", "DATA_ENCODING=IEEE_FLOATING_POINT"])
            messages.write(Path("one.grb2").read_bytes())
    assert_follows("c.grb2", hours(8)[1:], CELLS[1:])


def test_bands_without_bounds_are_stamped_like_the_readings():
    rasters.write_raster("c.tif", CELLS, GEOTRANSFORM,
                         names=[time.isoformat() for time in hours(8) + HOUR])
    spots = np.transpose(np.divmod(np.arange(0, 168, 5), 14))
    write_csv("in.csv", [[f"{row} {column}", LON[column], LAT[row], time, layer[row, column]]
                         for row, column in spots for time, layer in zip(hours(8) + HOUR, CELLS)])
    gdal_kpi("fit", "-stamp", "end", "-tstep", "PT4H", "-tagg", "sum", "-covariate", "c=c.tif",
             "in.csv", "m.kpi")
    assert rasters.read("m.kpi", EXTENT="10,50,11.5,51", RESOLUTION=0.25) == pytest.approx(
        CELLS.reshape(2, 4, 12, 14).sum(1)[:, 4:8, 4:10], abs=0.05)
