"""The formats that GDAL reads for us, and the limits. tests/unit/input covers text."""
import gzip
import resource
import zipfile
from datetime import datetime, timedelta
from pathlib import Path

import netCDF4
import numpy as np
import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from scipy.io import netcdf_file

import support
from osgeo import gdal

STATIONS, STEPS = 5, 3
ROWS = support.synthetic_rows(STATIONS, STEPS)
VALUES = np.array([row[4] for row in ROWS]).reshape(STATIONS, STEPS)


@pytest.fixture(autouse=True)
def plain_table(in_own_folder):
    support.write_csv("plain.csv", ROWS)


def assert_reads_rows(*arguments, **options):
    done = support.gdal_kpi("fit", "-overwrite", *arguments, "model.kpi", **options)
    assert f"{len(ROWS)} readings of {STATIONS} stations at {STEPS} times" in done.stdout
    assert support.sample("model.kpi", "plain.csv") == pytest.approx(VALUES.ravel(), abs=1e-11)


def translate(target, options="", source="plain.csv"):
    table = gdal.OpenEx(source, open_options=["AUTODETECT_TYPE=YES", "X_POSSIBLE_NAMES=lon",
                                              "Y_POSSIBLE_NAMES=lat"])
    assert gdal.VectorTranslate(target, table, options=options)
    return target


@pytest.mark.parametrize("name", ["in.gpkg", "in.geojson", "in.fgb", "in.xlsx", "in.ods", "in.nc"])
def test_typed_layers(name):
    assert_reads_rows(translate(name, "-a_srs EPSG:4326 -nlt POINT"))


def test_a_shapefile_with_a_column_for_each_time():
    wide = [[*row[:3], *values] for row, values in zip(ROWS[::STEPS], VALUES)]
    support.write_csv("wide.csv", wide, support.COLUMNS[:3] + [f"t2403010{h}" for h in range(3)])
    assert_reads_rows("-tformat", "%y%m%d%H", translate("in.shp", "-a_srs EPSG:4326", "wide.csv"))


def test_layers_of_one_file_are_chosen_and_joined():
    translate("in.gpkg", "-nln places -select station -a_srs EPSG:4326")
    translate("in.gpkg", "-update -nln series -nlt NONE -select station,time,value")
    assert_reads_rows("-stations", "in.gpkg", "in.gpkg")
    translate("in.gpkg", "-update -nln all -a_srs EPSG:4326")
    assert "-l" in support.refusal("fit", "in.gpkg", "other.kpi")
    assert_reads_rows("-l", "all", "-where", "value > 0", "in.gpkg")
    assert_reads_rows("-sql", 'SELECT * FROM "all"', "in.gpkg")


def test_layers_must_agree_on_their_crs():
    assert "-a_srs" in support.refusal("fit", translate("none.gpkg"), "model.kpi")
    assert "ogr2ogr" in support.refusal("fit", translate("one.gpkg", "-a_srs EPSG:4326"),
                                        translate("two.gpkg", "-a_srs EPSG:3857"), "model.kpi")


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_a_workbook_with_notes_a_title_and_date_cells(epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["Notes on the readings"])
    sheet = book.create_sheet("readings")
    for row in [["Hourly readings"], [], support.COLUMNS]:
        sheet.append(row)
    for row in ROWS:
        sheet.append([*row[:3], datetime.fromisoformat(row[3][:-1]), row[4]])
    book.save("in.xlsx")
    assert_reads_rows("in.xlsx")
    assert_reads_rows("-sql", "SELECT * FROM readings", "in.xlsx")


def test_a_workbook_with_date_and_time_cells():
    book = openpyxl.Workbook()
    book.active.append(["lon", "lat", "date", "time", "t"])
    for _, lon, lat, text, value in ROWS:
        when = datetime.fromisoformat(text[:-1])
        cells = [when.date(), when.time()] if when.hour else [when - timedelta(1), timedelta(1)]
        book.active.append([lon, lat, *cells, value])
        book.active.cell(book.active.max_row, 5).number_format = '[Red]0.0 "days"'
    book.save("in.xlsx")
    assert_reads_rows("in.xlsx")


def test_compressed_and_piped_text():
    text = Path("plain.csv").read_text().replace(",", ";").replace(".", ",")
    packed = gzip.compress(text.encode())
    Path("in.csv.gz").write_bytes(packed)
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("in.txt", text)
    for path in ("in.csv.gz", "in.zip", "/vsizip/in.zip/in.txt", "/vsistdin/"):
        assert_reads_rows(path, input=text)
    Path("cut.csv.gz").write_bytes(packed[:-40])
    assert "cut" in support.refusal("fit", "cut.csv.gz", "other.kpi")


def test_the_locale_and_time_zone_change_nothing():
    assert_reads_rows("plain.csv", env={"TZ": "Pacific/Chatham", "LC_ALL": "de_DE.UTF-8"})


def write_series(dimensions, variables, path="in.nc", stations=slice(None)):
    """`variables` maps a name to its dimensions, values and attributes."""
    places = np.array([row[1:3] for row in ROWS[::STEPS]])[stations]
    along = ("station",) * (places.ndim - 1)
    variables = {"a": (along, places[..., 0], {"units": "degrees_east"}),
                 "b": (along, places[..., 1], {"standard_name": "latitude"}), **variables}
    with netcdf_file(path, "w") as file:
        file.featureType = "timeSeries"
        for name, size in {"station": STATIONS, **dimensions}.items():
            file.createDimension(name, size)
        for name, (shape, values, attributes) in variables.items():
            values = np.asarray(values)
            variable = file.createVariable(name, "d" if values.dtype == float else "i", shape)
            variable.data[...] = values
            for key, value in attributes.items():
                setattr(variable, key, value)
    return path


HOURS = {"units": "hours since 2024-03-01 02:00 +02:00"}
TIMES = np.tile(np.arange(STEPS), (STATIONS, 1))
PADDING = ((0, 0), (0, 1))
LAYOUTS = {
    "time first, packed": ({"time": STEPS}, {
        "time": (("time",), TIMES[0], HOURS),
        "t": (("time", "station"), np.rint(VALUES.T * 1000 - 5000).astype(int),
              {"scale_factor": np.float64(0.001), "add_offset": np.float64(5)})}),
    "incomplete": ({"obs": STEPS + 1}, {
        "time": (("station", "obs"), np.pad(TIMES, PADDING), HOURS),
        "t": (("station", "obs"), np.pad(VALUES, PADDING), {"missing_value": np.float64(0)})}),
    "contiguous": ({"obs": len(ROWS)}, {
        "size": (("station",), [STEPS] * STATIONS, {"sample_dimension": "obs"}),
        "time": (("obs",), TIMES.ravel(), HOURS),
        "t": (("obs",), VALUES.ravel(), {})}),
    "indexed": ({"obs": len(ROWS)}, {
        "which": (("obs",), list(range(STATIONS)) * STEPS, {"instance_dimension": "station"}),
        "time": (("obs",), TIMES.T.ravel(), HOURS),
        "t": (("obs",), VALUES.T.ravel(), {})}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_netcdf_layouts(layout):
    assert_reads_rows(write_series(*LAYOUTS[layout]))


def test_a_netcdf_for_each_station():
    assert_reads_rows(*(write_series({"time": STEPS}, {"time": (("time",), TIMES[0], HOURS),
                                                       "t": (("time",), VALUES[i], {})},
                                     f"{i}.nc", i) for i in range(STATIONS)))


@pytest.mark.parametrize("kind", ["CLASSIC", "64BIT_OFFSET"])
@pytest.mark.parametrize("steps", [STEPS, None], ids=["fixed", "records"])
def test_a_cut_netcdf_is_not_read_as_zeros(kind, steps):
    with netCDF4.Dataset("in.nc", "w", format=f"NETCDF3_{kind}") as file:
        file.featureType = "timeSeries"
        file.createDimension("time", steps)
        file.createDimension("station", STATIONS)
        for name, values in zip(["lon", "lat"], np.array([row[1:3] for row in ROWS[::STEPS]]).T):
            file.createVariable(name, "f8", "station")[:] = values
        file.createVariable("time", "i2", "time")[:] = np.arange(STEPS)
        file["time"].setncatts(HOURS)
        file.createVariable("t", "f8", ("time", "station"))[:] = VALUES.T
    assert_reads_rows("in.nc")
    Path("cut.nc").write_bytes(Path("in.nc").read_bytes()[:-1])
    assert "has been cut" in support.refusal("fit", "cut.nc", "other.kpi")


def test_netcdf_variables_are_chosen_and_filtered():
    grid = ("station", "time")
    write_series({"time": STEPS}, {"time": (("time",), TIMES[0], HOURS),
                                   "t": (grid, VALUES, {"units": "K"}),
                                   "quality": (grid, TIMES, {})})
    assert "quality" in support.refusal("fit", "in.nc", "model.kpi")
    assert "quality" in support.refusal("fit", "-zfield", "u", "in.nc", "model.kpi")
    support.gdal_kpi("fit", "-zfield", "t", "-where", "quality < 2", "in.nc", "model.kpi")
    info = support.info("model.kpi")
    assert (info["steps"], info["metadata"]["UNITS"]) == (2, "K")


def refusal_in_little_memory(header, lines, *arguments):
    Path("large.csv").write_text(header + "\n" + "".join(lines))
    return support.refusal("fit", *arguments, "large.csv", "model.kpi",
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30,) * 2))


@pytest.mark.skipif(support.SANITIZED, reason="the sanitizer needs a vast address space")
def test_limits_are_refused_in_little_memory():
    assert "limit of 500000" in refusal_in_little_memory(
        "x,y,t", (f"{i},0,1\n" for i in range(500_001)), "-a_srs", "EPSG:3857")
    assert "limit of 2000000" in refusal_in_little_memory(
        "x,y,time,t", (f"0,0,{10**9 + i},1\n" for i in range(2_000_001)))
    assert "limit of 16 MiB" in refusal_in_little_memory("x,y,t", ["1" * 2**25])
    for count, cause in ((50_000, "limit of 2000000000"), (20_000, "Out of memory")):
        assert cause in refusal_in_little_memory(
            "x,y,time,t", (f"{i},0,{10**9 + i},1\n" for i in range(count)),
            "-tstep", "PT1S", "-a_srs", "EPSG:3857", "-method", "mesh")  # which needs the table
