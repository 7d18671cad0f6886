"""Tables as people and their tools lay them out. Each must give the readings back."""
import calendar
import json
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pytest

import support
from osgeo import gdal, ogr

PLACES = {"07005": (1.8, 50.1), "07015": (3.1, 50.6), "07027": (-0.5, 49.2), "07072": (4.2, 49.3)}
DAYS = [datetime(2024, 3, day) for day in (11, 12, 13, 14)]
HOURS = [datetime(2024, 3, 14, 21) + timedelta(hours=step) for step in range(5)]
JOIN = ["-stations", "stations.csv"]


def truth(station, time):
    return (int(station) % 13 * 10 + time.day * 7 + time.hour * 3 + time.month * 5) / 10


def table(header, row, times=DAYS, stations=PLACES):
    """`row` is a format of s(tation), x, y, t(ime), v(alue) and the row's number n."""
    pairs = [(station, time) for station in stations for time in times]
    return header + "\n" + "".join(
        row.format(s=s, x=PLACES[s][0], y=PLACES[s][1], t=t, v=truth(s, t), n=n + 1) + "\n"
        for n, (s, t) in enumerate(pairs))


def write(text, name="in.csv"):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def assert_fits(*arguments, times=DAYS):
    support.gdal_kpi("fit", *arguments, "model.kpi")
    points = write(table("lon,lat,time", "{x},{y},{t}", times), "points.csv")
    expected = [truth(station, time) for station in PLACES for time in times]
    assert support.sample("model.kpi", points) == pytest.approx(expected, abs=1e-6)


@pytest.fixture(autouse=True)
def station_table(in_own_folder):
    write(table("id,lon,lat", "{s},{x},{y}", DAYS[:1]), "stations.csv")


@pytest.mark.parametrize("header, row, times", [
    ('"station" "lon" "lat" "date" "temp"', '"{n}" "A {s}" {x} {y} {t:%F} {v}', DAYS),
    ("lon\tlat\tdate\ttemp", "{n}\t{x}\t{y}\t{t:%F}\t{v}", DAYS),
    ("id lon lat time value", "{s} {x:9}{y:9}  {t} {v:6}", HOURS),
    ("lon,lat,date,time,value", "{x},{y},{t:%F} 00:00:00,{t:%T},{v}", HOURS),
    ("lon,lat,date,tod,value", "{x},{y},{t:%F},{t:%H:%M},{v}", HOURS),
    ("lon,lat,date,Time of maximum,value", "{x},{y},{t:%F},{n}:30,{v}", DAYS),
    ("lon,lat,date,sunrise,value", "{x},{y},{t:%F},6:{n:02},{v}", DAYS),
    ("lon,lat,year,month,date,value", "{x},{y},{t:%Y,%m,%d},{v}", DAYS),
    ("lon,lat,YY,MM,DD,hh,mm,value", "{x},{y},{t:%Y,%m,%d,%H,%M},{v}", HOURS),
    ("지점,경도,위도,일시,기온", "{s},{x},{y},{t},{v}", HOURS),
    ("istasyon,boylam,enlem,Tarih,Saat,sıcaklık", "{s},{x},{y},{t:%d.%m.%Y,%H},{v}", HOURS),
    ("lon,lat,datum,obs_date,value", "{x},{y},WGS84,{t:%F},{v}", DAYS),
    ("lon (E/W),lat,date,value", "{x},{y},{t},{v}", DAYS),
    ("lon (negative west),lat,date,value", "{x},{y},{t},{v}", DAYS),
])
def test_long_tables(header, row, times):
    assert_fits(write(table(header, row, times)), times=times)


def test_dates_as_row_names():
    rows = [[f"{time:%F}", *(str(truth(station, time)) for station in PLACES)] for time in DAYS]
    assert_fits(*JOIN, write("".join("\t".join(row) + "\n" for row in [PLACES, *rows])))


def test_a_missing_last_name_is_not_taken_for_row_names():
    text = table("id,lon,lat,value", "{n},{x},{y},{v},0.5", DAYS[:1])
    support.refusal("fit", write(text), "model.kpi")


MONTHS = [datetime(2021, month, 1) for month in range(1, 13)]


@pytest.mark.parametrize("start, names, times", [
    ({"year": 2021}, calendar.month_abbr[1:], MONTHS),
    ({"year": 2021}, [f"tmax_{month:02}" for month in range(1, 13)], MONTHS),
    ({"year": 2024, "month": 2}, range(1, 32), [datetime(2024, 2, day) for day in range(1, 30)]),
    ({"date": "2024-03-14"}, [f"H{hour:02}" for hour in range(1, 25)],
     [DAYS[3] + timedelta(hours=hour) for hour in range(1, 25)]),
    ({"date": "14/03/2024"}, [f"{hour}:00" for hour in range(24)],
     [DAYS[3] + timedelta(hours=hour) for hour in range(24)]),
])
def test_a_column_for_each_month_day_or_hour(start, names, times):
    rows = [[station, *start.values(), *(truth(station, time) for time in times),
             *[""] * (len(names) - len(times)), 99] for station in PLACES]
    support.write_csv("in.csv", rows, ["station", *start, *names, "Annual"])
    assert_fits(*JOIN, "in.csv", times=times)


def test_hemispheres_in_columns_of_their_own():
    text = table("lon,EW,lat,NS,date,value", "{x},E,{y},N,{t},{v}")
    assert_fits(write(text.replace("-0.5,E", "0.5,W")))


def test_longitudes_that_count_westwards():
    text = table("Longitude (°W),lat,date,value", "-{x},{y},{t},{v}")
    assert_fits(write(text.replace("--", "")))


def test_an_offset_in_the_heading():
    assert_fits(write(table("lon,lat,Time (UTC+8),value", "{x},{y},{t:%F} 08:00,{v}")))


def test_a_column_of_time_zones_is_not_passed_over_in_silence():
    name = write(table("lon,lat,time,tz_cd,value", "{x},{y},{t},EST,{v}"))
    assert "-tz" in support.gdal_kpi("fit", name, "model.kpi").stderr


def test_several_variables_are_not_averaged():
    name = write(table("lon,lat,date,element,value", "{x},{y},{t},TMAX,{v}\n{x},{y},{t},PRCP,{n}"))
    assert "-where" in support.refusal("fit", name, "model.kpi")
    assert_fits("-where", "\"element\" = 'TMAX'", name)


@pytest.mark.parametrize("joined", [False, True])
def test_merged_cells(joined):
    rows = [[*([station, *PLACES[station]] if time == DAYS[0] else [""] * 3), time,
             truth(station, time)] for station in PLACES for time in DAYS]
    assert_fits(*JOIN * joined, support.write_csv("in.csv", rows))


def test_ids_that_are_guarded_from_a_spreadsheet():
    assert_fits(*JOIN, write(table("station,date,value", '="{s}",{t},{v}')))


@pytest.mark.parametrize("header, row", [
    ("Messstelle,date,temp", "{s},{t},{v}"), ("id,code,date,temp", "{n},{s},{t},{v}")])
def test_the_field_that_fits_the_station_table_is_joined(header, row):
    write(table("id,Kennung,lon,lat", "{n},{s},{x},{y}", DAYS[:1]), "stations.csv")
    assert_fits(*JOIN, write(table(header, row)))


@pytest.mark.parametrize("header, row", [
    ("id lon lat name state", "{s} {x} {y} Ems Hessen"), ("id name lon lat", "{s} Ems {x} {y}")])
def test_a_name_with_a_space_between_spaces(header, row):
    write("Bad Ems".join(table(header, row, DAYS[:1]).rsplit("Ems", 1)), "stations.csv")
    assert_fits(*JOIN, write(table("station,date,value", "{s},{t},{v}")))


def test_a_count_of_days_is_no_part_of_the_time():
    text = table("lon,lat,year,month,day_count,value", "{x},{y},{t:%Y,%m},20,{v}", MONTHS)
    assert_fits(write(text), times=MONTHS)


@pytest.mark.parametrize("header, row, times, fields", [
    ("lon,lat,date,h,value", "{x},{y},{t:%F,%H},{v}", HOURS[:3], "date,h"),
    ("lon,lat,Date,Timestamp,value", "{x},{y},{t:%F},2024-04-01 10:{n:02},{v}", DAYS, "Date")])
def test_a_doubtful_time_needs_the_flag(header, row, times, fields):
    name = write(table(header, row, times))
    assert "-tfield" in support.refusal("fit", name, "model.kpi")
    assert_fits("-tfield", fields, name, times=times)


def test_extremes_under_the_rows():
    assert_fits(write(table("date,lon,lat,value", "{t},{x},{y},{v}") + "Max,,,30\nMin,,,1\n"))


def test_a_block_for_each_station():
    assert_fits(write("".join(
        table(f"Station: {station}\nLatitude: {y}\nLongitude: {x}\ndate,temp", "{t},{v}",
              stations=[station]) for station, (x, y) in PLACES.items())))


@pytest.mark.parametrize("first", [("", ""), (",rain", ",0")])
def test_pasted_tables_with_other_columns(first):
    text = (table("lon,lat,date,value" + first[0], "{x},{y},{t},{v}" + first[1], DAYS[:2]) +
            table("lon,lat,date,rain,value", "{x},{y},{t},0,{v}", DAYS[2:]))
    assert "a header with other columns" in support.refusal("fit", write(text), "model.kpi")


@pytest.mark.parametrize("pattern, source", [
    ("all/{}/data.csv", "all"), ("all/{}.txt", "all"), ("all/t_{}.csv", "all.zip"), ("{}.csv", "")])
def test_folders_archives_and_patterns(pattern, source):
    names = [write(table("date,temp", "{t},{v}", stations=[station]), pattern.format(station))
             for station in PLACES]
    with zipfile.ZipFile("all.zip", "w") as archive:
        for name in names:
            archive.write(name)
    assert_fits(*JOIN, *([source] if source else Path().glob("*.csv")))


def test_a_sheet_for_each_station():
    book = openpyxl.Workbook()
    for station in PLACES:
        sheet = book.create_sheet(station)
        for row in [["date", "temp"], *([time, truth(station, time)] for time in DAYS)]:
            sheet.append(row)
    book.save("in.xlsx")
    assert "-l '*'" in support.refusal("fit", *JOIN, "in.xlsx", "model.kpi")
    assert_fits(*JOIN, "-l", "*", "in.xlsx")


@pytest.mark.parametrize("dimensions", [None, ("station",), ("station", "time")])
def test_netcdf_without_a_feature_type(dimensions):
    values = [[truth(station, time) for time in DAYS] for station in PLACES]
    with netCDF4.Dataset("in.nc", "w") as file:
        for name, numbers in ("station", [int(s) for s in PLACES]), ("time", range(len(DAYS))):
            file.createDimension(name, len(numbers))
            file.createVariable(name, "i4", (name,))[:] = numbers
        file["time"].units = "days since 2024-03-11"
        file.createVariable("temp", "f8", ("station", "time"))[:] = values
        for name, axis in zip(("lon", "lat") if dimensions else (), np.array([*PLACES.values()]).T):
            file.createVariable(name, "f8", dimensions)[:] = (
                axis if len(dimensions) == 1 else np.outer(axis, np.ones(len(DAYS))))
    assert_fits(*JOIN * (not dimensions), "in.nc")
    if dimensions:
        assert support.sample("model.kpi", "in.nc") == pytest.approx(np.ravel(values))


def test_degrees_are_sampled_on_a_model_of_projected_readings():
    source = gdal.OpenEx(write(table("lon,lat,date,value", "{x},{y},{t},{v}")),
                         open_options=["X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat"])
    assert gdal.VectorTranslate("in.gpkg", source, srcSRS="EPSG:4326", dstSRS="EPSG:2154")
    assert_fits("in.gpkg")


def test_sample_joins_a_station_table():
    assert_fits(*JOIN, write(table("station,date,temp", "{s},{t},{v}")))
    write(Path("in.csv").read_text() + "unknown,2024-03-11,1\n")
    expected = [truth(station, time) for station in PLACES for time in DAYS] + [np.nan]
    assert support.sample("model.kpi", "in.csv", *JOIN) == pytest.approx(expected, nan_ok=True)
    assert "would replace" in support.refusal("sample", "-overwrite", *JOIN, "model.kpi", "in.csv",
                                              "stations.csv")


def test_swapped_coordinates_are_sampled_as_they_were_fitted():
    rows = support.synthetic_rows(6, 2, box=(110, 30, 114, 33))
    support.write_csv("in.csv", rows, ["station", "lat", "lon", "time", "value"])
    support.gdal_kpi("fit", "in.csv", "model.kpi")
    assert support.sample("model.kpi", "in.csv") == pytest.approx([row[4] for row in rows])


def test_overwrite_spares_a_package_with_other_layers():
    assert_fits(write(table("lon,lat,date,value", "{x},{y},{t},{v}")))
    for layer in "out", "roads":
        assert gdal.VectorTranslate("out.gpkg", "in.csv", layerName=layer,
                                    accessMode="update" if layer == "roads" else None)
    assert "roads" in support.refusal("sample", "-overwrite", "model.kpi", "in.csv", "out.gpkg")
    assert ogr.Open("out.gpkg").GetLayerCount() == 2


@pytest.mark.parametrize("turns", [1, 2])
def test_a_long_ragged_border(turns):
    """Wound twice it is invalid, and what it encloses must still be inside."""
    angles = np.linspace(0, 2 * np.pi * turns, 20000 // turns ** 2, endpoint=False)
    noise = np.random.default_rng(1).uniform(0, 0.2, angles.size) * (turns == 1)
    radii = 4 + angles / 20 + noise
    ring = np.column_stack([2 + radii * np.cos(angles), 50 + radii * np.sin(angles)]).tolist()
    write(json.dumps({"type": "Polygon", "coordinates": [ring + ring[:1]]}), "border.geojson")
    assert_fits("-border", "border.geojson", write(table("lon,lat,date,value", "{x},{y},{t},{v}")))


def test_an_archive_stands_for_its_parquet_files():
    write(table("lon,lat,time,value", "{x},{y},{t},{v}"))
    has_driver = gdal.GetDriverByName("Parquet")
    if has_driver:
        gdal.VectorTranslate("a.parquet", "in.csv", format="Parquet")
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("readme.txt", "Synthetic readings")
        archive.writestr("E1a/a.parquet",
                         Path("a.parquet").read_bytes() if has_driver else b"PAR1" + bytes(99))
    if has_driver:
        assert_fits("in.zip")
    else:
        assert "a.parquet is a Parquet file" in support.refusal("fit", "in.zip", "model.kpi")
