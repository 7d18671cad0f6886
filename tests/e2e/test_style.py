"""The files for QGIS, and what QGIS draws from them."""
import importlib.util
import json
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import rasters
import support
from rasters import assert_same, open_model, read
from support import gdal_kpi, hour, refusal

needs_qgis = pytest.mark.skipif(not importlib.util.find_spec("qgis"), reason="needs python3-qgis")
SIDECAR = Path("model.qml")


@pytest.fixture
def model(tmp_path):
    return rasters.fit(tmp_path, support.synthetic_rows(), "-units", "°C")


def in_qgis(source, *times):
    done = support.run(sys.executable, Path(__file__).with_name("qgis_probe.py"), source, *times,
                       env={"QT_QPA_PLATFORM": "offscreen", "TZ": "NPT-5:45",
                            "QGIS_CUSTOM_CONFIG_PATH": str(Path("profile").resolve())})
    return json.loads(done.stdout)


def assert_drawn(seen, index, model, time):
    """The picture has the ramp's colour for the model's value, and is blank outside the border."""
    box = ",".join(map(str, seen["boxes"][index]))
    values = read(model, TIME=time, SIZE="400,300", EXTENT=box)[0]
    stops = [stop[0] for stop in seen["ramp"]]
    colours = np.array([list(bytes.fromhex(stop[1][1:])) for stop in seen["ramp"]])
    expected = [np.nan_to_num(np.interp(values, stops, part), nan=255) for part in colours.T]
    wrong = np.abs(read(f"drawn-{index}.png")[:3] - np.array(expected)).max(axis=0) > 6
    assert wrong.mean() < 0.01 and np.isfinite(values).mean() > 0.3


def ramp_items():
    return [(float(item.get("value")), item.get("color"))
            for item in ElementTree.parse(SIDECAR).iter("item")]


def ranges():
    return [item.attrib for item in ElementTree.parse(SIDECAR).iter("range")]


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
def test_a_netcdf_export_is_a_mesh_layer_with_times(model):
    support.run("gdal_translate", "-oo", "SIZE=30,20", model, "out.nc")
    assert in_qgis("out.nc")["span"] == [hour(0), hour(5)]


def test_the_sidecar_has_one_scale_and_a_time_range_for_each_band(model):
    values = [row[4] for row in support.synthetic_rows()]
    assert (ramp_items()[0][0], ramp_items()[-1][0]) == (min(values), max(values))
    assert ElementTree.parse(SIDECAR).find("temporal").get("mode") == "3"
    assert ranges() == [{"band": str(step + 1), "begin": hour(step), "end": hour(step + 1),
                         "includeBeginning": "1", "includeEnd": "0"} for step in range(6)]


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
