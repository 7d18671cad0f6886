"""The files for QGIS, and what QGIS draws from them."""
import json
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import rasters
import support
from qgis_launch import in_window, needs_qgis, needs_window, without_window
from rasters import assert_same, open_model, read
from support import gdal_kpi, hour, refusal

needs_ranges = pytest.mark.skipif("qgis_version() < 33800", reason="needs QGIS 3.38")
SIDECAR = Path("model.qml")


def qgis_version():
    asked = support.run(sys.executable, "-c",
                        "from qgis.core import Qgis; print(Qgis.versionInt())", check=False)
    return int(asked.stdout or 0)


@pytest.fixture
def model(tmp_path):
    return rasters.fit(tmp_path, support.synthetic_rows(), "-units", "°C")


def in_qgis(source, *times):
    return json.loads(without_window("qgis_probe.py", source, *times).stdout)


def assert_drawn(seen, index, model, time, **options):
    """The picture has the ramp's colour for the model's value, and is blank outside the border."""
    box = ",".join(map(str, seen["boxes"][index]))
    drawn = read(f"drawn-{index}.png")[:3]
    values = read(model, TIME=time, SIZE="{2},{1}".format(*drawn.shape), EXTENT=box, **options)[0]
    if open_model(model).GetMetadataItem("KIND", "KPI") == "rain":
        values[values == 0] = np.nan
    stops = [stop[0] for stop in seen["ramp"]]
    colours = np.array([list(bytes.fromhex(stop[1][1:])) for stop in seen["ramp"]])
    expected = [np.nan_to_num(np.interp(values, stops, part), nan=255) for part in colours.T]
    wrong = np.abs(drawn - np.array(expected)).max(axis=0) > 6
    assert wrong.mean() < 0.01 and np.isfinite(values).mean() > 0.1


def ramp_items(style=SIDECAR):
    return [(float(item.get("value")), item.get("color"))
            for item in ElementTree.parse(style).iter("item")]


def ranges(style=SIDECAR):
    return [item.attrib for item in ElementTree.parse(style).iter("range")]


@needs_qgis
def test_qgis_draws_one_band_in_the_ramp_and_knows_the_dates(model):
    seen = in_qgis(model, hour(0))
    assert seen["renderer"] == "singlebandpseudocolor" and seen["crs"] == "EPSG:4326"
    assert seen["bands"] == [f"Band {step + 1}: {hour(step)}" for step in range(6)]
    assert seen["ramp"][0][2].endswith(" °C") and "KPI" in seen["page"]
    assert_drawn(seen, 0, model, hour(0))
    assert_same(seen["identified"], read(model, SIZE="1,1").ravel(), 0.03)
    assert not list(Path().glob("*.aux.xml"))


@needs_qgis
def test_the_layer_file_animates_after_it_is_moved(model):
    """Users of hourly rasters want dated bands and a time slider that works."""
    gdal_kpi("style", "-animation", "film.qlr", "-ramp", "viridis", model)
    folder = Path("moved & renamed")
    folder.mkdir()
    for name in ("film.qlr", "model.kpi"):
        shutil.move(name, folder)
    seen = in_qgis(folder.resolve() / "film.qlr", hour(1), hour(4.5), hour(7))
    assert seen["layers"] == [hour(step) for step in range(6)] and seen["crs"] == "EPSG:4326"
    assert seen["ramp"][0][1] == "#440154"
    assert_drawn(seen, 0, folder / "model.kpi", hour(1))
    assert_drawn(seen, 1, folder / "model.kpi", hour(4))
    assert (read("drawn-2.png") == 255).all()


@needs_qgis
def test_a_layer_file_keeps_its_options_for_any_tool_after_it_is_moved(model):
    """QGIS gives gdal_contour the layer's source, less any open options."""
    gdal_kpi("style", "-aggregate", "sum", "-tstep", "PT2H", "-output", "sums.qlr", model)
    sums, folder = read(model, AGGREGATE="sum", TIME_STEP="PT2H"), Path("moved & renamed")
    folder.mkdir()
    for name in ("sums.qlr", "sums.qlr.vrt", "model.kpi"):
        shutil.move(name, folder)
    seen = in_qgis(folder.resolve() / "sums.qlr", hour(0))
    assert_same(read(seen["source"].split("|")[0]), sums)
    assert seen["bands"] == [f"Band {band + 1}: {hour(2 * band)}" for band in range(3)]
    assert_drawn(seen, 0, folder / "model.kpi", f"{hour(0)}/{hour(1)}", AGGREGATE="sum")


def test_a_band_that_is_dated_by_its_end_shows_during_its_period(tmp_path):
    model = rasters.fit(tmp_path, support.synthetic_rows(), "-stamp", "end")
    gdal_kpi("style", "-smooth", "-output", "smooth.qlr", model)
    for style in (SIDECAR, "smooth.qlr"):
        assert [(band["begin"], band["end"]) for band in ranges(style)] == \
            [(hour(step - 1), hour(step)) for step in range(6)]


def test_a_dry_step_has_a_histogram(tmp_path):
    rows = support.synthetic_rows(field=lambda lon, _, step: step * max(0, lon - 12))
    dataset = open_model(rasters.fit(tmp_path, rows, "-kind", "rain"), SIZE="20,20")
    counts = dataset.GetRasterBand(1).GetHistogram(0, 0, 4, approx_ok=0)
    assert counts == [np.isfinite(dataset.ReadAsArray()[0]).sum(), 0, 0, 0]


def slide(source, style, *frames):
    """What the window of QGIS shows as its time slider moves, an hour a frame."""
    in_window("qgis_slider.py", KPI_FILE=str(source), KPI_FRAMES=",".join(map(str, frames)))
    shown = json.loads(Path("slider.json").read_text())
    assert [frame["time"] for frame in shown] == [hour(frame) for frame in frames]
    return {"boxes": [frame["box"] for frame in shown], "ramp": ramp_items(style)}


@needs_window
@needs_ranges
def test_the_map_follows_the_slider(model):
    seen = slide(model, SIDECAR, 0, 4, 2, 5)
    for index, step in enumerate((0, 4, 2, 5)):
        assert_drawn(seen, index, model, hour(step))


@needs_window
@pytest.mark.parametrize("flag", ["-animation", pytest.param("-output", marks=needs_ranges)])
def test_totals_follow_the_slider_and_dry_is_blank(tmp_path, flag):
    rows = support.synthetic_rows(field=lambda lon, _, step: max(0, 4 * (lon - 12.5) + step))
    model = rasters.fit(tmp_path, rows, "-kind", "rain")
    gdal_kpi("style", "-aggregate", "sum", "-tstep", "PT2H", flag, "sums.qlr", model)
    seen = slide(tmp_path / "sums.qlr", "sums.qlr", 0, 3, 4)
    seen["ramp"] = sorted(set(seen["ramp"]))
    for index, start in enumerate((0, 2, 4)):
        assert_drawn(seen, index, model, hour(start), AGGREGATE="sum", TIME_STEP="PT2H")


@needs_qgis
@pytest.mark.parametrize("times, last", [
    ([], hour(5)), (["-oo", f"TIME={hour(0)}/PT3S", "-oo", "TIME_STEP=PT1.5S"], hour(3 / 3600))])
def test_a_netcdf_export_is_a_mesh_layer_with_times(model, times, last):
    support.run("gdal_translate", "-oo", "SIZE=30,20", *times, model, "out.nc")
    assert in_qgis("out.nc")["span"] == [hour(0), last]


def test_a_style_for_other_bands_has_their_times_and_range(model):
    before = SIDECAR.read_text()
    gdal_kpi("style", "-oo", "AGGREGATE=sum", "-tstep", "PT3H", "-output", "sums.qml", model)
    assert [(item["begin"], item["end"]) for item in ranges("sums.qml")] == [
        (hour(0), hour(3)), (hour(3), hour(6))]
    sums, stops = read(model, AGGREGATE="sum", TIME_STEP="PT3H"), ramp_items("sums.qml")
    assert_same([stops[0][0], stops[-1][0]], [np.nanmin(sums), np.nanmax(sums)], 0.3)
    assert SIDECAR.read_text() == before


def test_the_sidecar_has_one_scale_and_a_time_range_for_each_band(model):
    values = [row[4] for row in support.synthetic_rows()]
    assert (ramp_items()[0][0], ramp_items()[-1][0]) == (min(values), max(values))
    assert ElementTree.parse(SIDECAR).find("temporal").get("mode") == "3"
    assert ranges() == [{"band": str(step + 1), "begin": hour(step), "end": hour(step + 1),
                         "includeBeginning": "1", "includeEnd": "0"} for step in range(6)]


def test_the_scale_follows_a_trend_beyond_the_stations(tmp_path):
    border = rasters.write_polygon(tmp_path / "wide.json", [(0, 45), (24, 45), (24, 48), (0, 48)])
    rasters.fit(tmp_path, support.synthetic_rows(field=lambda lon, lat, step: 50 + lon + step),
                "-trend", "linear", "-border", border)
    assert_same([ramp_items()[0][0], ramp_items()[-1][0]], [50, 79], 0.2)


def test_a_refit_keeps_the_chosen_colours_and_renews_the_times(model, tmp_path):
    gdal_kpi("style", "-ramp", "#ff0000,00ff00,0000ff", "-reverse", "-range", -5, 25, model)
    rasters.fit(tmp_path, support.synthetic_rows(steps=3))
    assert ramp_items() == [(-5, "#0000ff"), (10, "#00ff00"), (25, "#ff0000")]
    assert len(ranges()) == 3


@pytest.mark.parametrize("edit", [lambda text: text.replace('opacity="1"', 'opacity="0.5"'),
                                  lambda text: "<qgis/>", lambda text: ""])
def test_an_edited_sidecar_is_kept_until_overwrite(model, edit):
    original = SIDECAR.read_text()
    SIDECAR.write_text(edit(original))
    refit = gdal_kpi("fit", "-overwrite", *support.WGS84, "-units", "°C", "readings.csv", model)
    assert "Kept" in refit.stdout and "-overwrite" in refusal("style", model)
    assert SIDECAR.read_text() == edit(original)
    gdal_kpi("style", "-overwrite", model)
    assert SIDECAR.read_text() == original


def test_light_rain_gets_colours_of_its_own(tmp_path):
    rasters.fit(tmp_path, support.synthetic_rows(field=lambda lon, *_: 36 * (lon > 13)))
    assert_same([value for value, _ in ramp_items()], [0, 1, 4, 9, 16, 25, 36], 1e-12)


def test_units_stay_text(tmp_path):
    units = '"/><x a="&%s -->'
    rasters.fit(tmp_path, support.synthetic_rows(), "-units", units)
    assert next(ElementTree.parse(SIDECAR).iter("item")).get("label").endswith(" " + units)


def test_one_constant_step_has_a_scale_and_no_times(tmp_path):
    model = rasters.fit(tmp_path, support.synthetic_rows(steps=1, field=lambda *_: 7))
    assert ramp_items()[0][0] == 7 < ramp_items()[-1][0] and ranges() == []
    assert "two times" in refusal("style", "-animation", "film.qlr", model)


def test_frames_and_open_options_reach_the_layers(model):
    Path("elsewhere").mkdir()
    gdal_kpi("style", "-animation", "elsewhere/film.qlr", "-time", f"{hour(0.5)},{hour(2)}", "-oo",
             "SIZE=30,20", "model.kpi")
    sources = [item.text for item in ElementTree.parse("elsewhere/film.qlr").iter("datasource")]
    assert sources == [f"{model}|option:SIZE=30,20|option:TIME={hour(t)}" for t in (0.5, 2)]
    assert open_model(sources[0].split("|")[0]).RasterCount == 6


@pytest.mark.parametrize("flags, advice", [
    (["-ramp", "jet"], "viridis"), (["-ramp", "ff0000"], "2 to 32"),
    (["-range", 3, 3], "lower first"),
    (["-aggregate", "sum"], "-output"), (["-output", "a.qlr", "-steps", 1], "start/end"),
    (["-output", "a.qlr", "-smooth", "-oo", "EXACT=YES"], "only one"),
    (["-steps", 1], "add -animation"), (["-animation", "film.gif"], ".qlr"),
    (["-animation", "film.qlr", "-steps", "3,2"], "must rise"),
    (["-animation", "film.qlr", "-oo", "TIME_STEP=PT1M"], "-steps or -time")])
def test_a_refusal_changes_nothing(small_model, flags, advice):
    shutil.copy(small_model, "model.kpi")
    assert advice in refusal("style", *flags, "model.kpi")
    assert [path.name for path in Path().iterdir()] == ["model.kpi"]


def test_the_style_never_replaces_the_model(small_model):
    shutil.copy(small_model, "model.qml")
    assert "would replace" in refusal("style", "-overwrite", "model.qml")
    assert SIDECAR.read_bytes() == small_model.read_bytes()


@pytest.mark.parametrize("spike", [90, -90])
def test_a_few_spikes_do_not_use_up_the_colours(tmp_path, spike):
    rows = support.synthetic_rows(stations=1500, steps=1)
    usual = [row[4] for row in rows]
    rows[7][4] = rows[700][4] = spike
    rasters.fit(tmp_path, rows)
    low, high = ramp_items()[0][0], ramp_items()[-1][0]
    assert low < np.percentile(usual, 1) and np.percentile(usual, 99) < high
    assert high - low < 2 * np.ptp(usual)


def test_one_extreme_step_keeps_its_colours(tmp_path):
    rows = support.synthetic_rows(steps=40, field=lambda lon, _, step: lon + 100 * (step == 17))
    rasters.fit(tmp_path, rows)
    assert ramp_items()[-1][0] >= max(row[4] for row in rows)


@pytest.mark.parametrize("kind, field", [
    ("plain", support.smooth_field), ("rain", lambda lon, _, step: max(0, 4 * (lon - 12.5) + step)),
    ("log", lambda lon, *_: 10 ** (lon - 11))], ids=["plain", "rain", "log"])
def test_gdaldem_draws_the_colours_of_the_style(tmp_path, kind, field):
    model = rasters.fit(tmp_path, support.synthetic_rows(field=field), "-kind", kind, "-outsize",
                        80, 60)
    gdal_kpi("style", "-output", "colours.txt", model)
    support.run("gdaldem", "color-relief", "-alpha", "-b", 3, model, "colours.txt", "drawn.tif")
    *drawn, alpha = read("drawn.tif")
    values = read(model)[2]
    shows = np.isfinite(values) & ((values > 0) | (kind != "rain"))
    assert_same(alpha, 255 * shows)
    stops, colours = zip(*ramp_items())
    for band, part in zip(drawn, zip(*(bytes.fromhex(colour[1:]) for colour in colours))):
        assert abs(band - np.interp(values, stops, part))[shows].max() < 12


def test_a_layer_has_the_variables_name_and_a_legend_of_round_numbers(small_model):
    gdal_kpi("style", "-range", 0, 684.957144, "-output", "a.qlr", small_model)
    layer = ElementTree.parse("a.qlr")
    assert layer.findtext(".//layername") == "temperature"
    assert layer.find(".//numericFormat//Option[@name='decimals']").get("value") == "0"
