"""-report and -residuals: the figures against numpy, and the page in Chromium without a network."""
import support  # first, since it tells Python where the package is

import base64
import html
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
from osgeo import gdal, ogr
from scipy.stats import norm

import gdal_kpi as package
import rasters
from support import COLUMNS, WGS84, gdal_kpi, hour, refusal, synthetic_rows, write_csv

needs_chromium = pytest.mark.skipif(not shutil.which("chromium") or support.SANITIZED,
                                    reason="needs chromium, and no sanitizer")
MARKUP = "</script><img src=x onerror=alert(1)>"
# Runs after the page's own script, and leaves what it sees in an element of its own.
PROBE = """<script>
const seen = {maps: [], dates: []}, slider = document.getElementById("slider");
const move = (id, value) => {
  document.getElementById(id).value = value;
  document.getElementById(id).dispatchEvent(new Event("input", {bubbles: true}));
  seen.maps.push(document.querySelector("#map image").getAttribute("href"));
  seen.dates.push(document.getElementById("date").textContent);
};
move("slider", 0);
move("slider", slider.max);
move("quantity", "stddev");
seen.text = document.querySelector("header").innerText + document.querySelector("main").innerText;
seen.cards = [...document.querySelectorAll("section:not([hidden])")].map(s => s.id || s.className);
seen.images = document.images.length;
seen.overflow = document.documentElement.scrollWidth - innerWidth;
document.body.appendChild(document.createElement("samp")).textContent = JSON.stringify(seen);
</script>"""


def findings(page="r.html"):
    return json.loads(re.search('type="application/json">(.*?)</script>',
                                Path(page).read_text("utf-8"), re.S)[1])


def report(rows, *flags, columns=COLUMNS):
    gdal_kpi("fit", *WGS84, "-zfield", "value", "-report", "r.html", *flags,
             write_csv("in.csv", rows, columns), "m.kpi")
    return findings()


def in_chromium():
    Path("probe.html").write_text(Path("r.html").read_text("utf-8") + PROBE, "utf-8")
    done = support.run(
        "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
        "--disable-background-networking", "--disable-component-update", "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={Path.cwd() / 'profile'}",
        *["--no-sandbox"] * (os.geteuid() == 0), "--enable-logging=stderr", "--window-size=500,900",
        "--dump-dom", Path("probe.html").resolve().as_uri())
    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    seen = json.loads(html.unescape(re.search("<samp>(.*)</samp>", done.stdout, re.S)[1]))
    assert not re.search(r"\b(NaN|undefined|null|Infinity)\b", seen["text"])
    return seen


def with_heights(rows):
    """The value falls by 0.6 in 100 m."""
    heights = [int(row[0][1:]) * 37 % 1000 for row in rows]
    return [[*row[:4], round(row[4] - 0.006 * z, 3), z] for row, z in zip(rows, heights)]


@needs_chromium
def test_the_slider_changes_the_map_and_markup_stays_text():
    rows = [[MARKUP + row[0][1:], *row[1:]] for row in synthetic_rows(steps=12)]
    rows[41][4] += 60
    rasters.write_raster("c.tif", np.random.default_rng(1).random((5, 6)), (9, 1, 0, 49, 0, -1))
    report(rows, "-name", MARKUP, "-units", "<!--<b>", "-covariate", "c=c.tif")
    seen = in_chromium()
    assert len(set(seen["maps"])) == 3
    assert seen["dates"][:2] == ["2024-03-01 00:00 UTC", "2024-03-01 11:00 UTC"]
    assert seen["text"].startswith(f"{MARKUP} (<!--<b>)") and seen["images"] == 0
    assert f"\n{MARKUP[:24]}" in seen["text"].split("Reason")[1] and seen["overflow"] <= 0
    assert {"verdict", "map", "variogram", "pairs", "coverage", "places", "times", "presence",
            "covariate", "worst", "suspects", "origin"} <= set(seen["cards"])


@needs_chromium
@pytest.mark.parametrize("rows, flags, says", [
    (synthetic_rows(stations=3, steps=1), [], "could not be tested"),
    (synthetic_rows(field=lambda *_: 7), [], "off by 0 on average"),
    (synthetic_rows(steps=1, field=lambda lon, *_: 10 ** lon), ["-kind", "log"], "Observed"),
    (with_heights(synthetic_rows()), ["-elevfield", "z"], "only the stations are drawn"),
], ids=["tiny", "flat", "log", "no raster"])
def test_odd_models_have_a_page_too(rows, flags, says):
    report(rows, *flags, columns=[*COLUMNS, "z"][:len(rows[0])])
    assert says in in_chromium()["text"]


@needs_chromium
def test_moving_sensors_have_a_row_each_and_errors_along_their_tracks():
    random = np.random.default_rng(2)
    places = random.uniform((10, 45), (14, 48), (12, 30, 2)).round(4)
    page = report([[f"B{i}", *places[i, step], hour(step),
                    round(support.smooth_field(*places[i, step], step), 2)]
                   for i in range(12) for step in range(i, 30)])
    assert page["moving"] and len(page["validation"]["places"]) > 250
    assert dict(page["presence"]) == {f"B{i}": "0" * i + "9" * (30 - i) for i in range(12)}
    assert "Errors by place" in in_chromium()["text"]


@needs_chromium
def test_a_stuck_sensor_is_one_row_of_suspects():
    rows = synthetic_rows(steps=60)
    for row in rows[20:55]:
        row[4] = rows[19][4]
    page = report(rows)
    [(first, length, _)] = page["suspects"]
    assert (first["station"], first["reason"]) == ("S0", "stuck") and length > 30
    assert f"There are {length} in all" in in_chromium()["text"]


def test_the_residuals_give_the_scores_and_the_reports_figures():
    rows = synthetic_rows()[1:]
    scores = json.loads(gdal_kpi("validate", *WGS84, "-json", "-residuals", "r.csv", "-report",
                                 "r.html", write_csv("in.csv", rows)).stdout)
    table, page = pandas.read_csv("r.csv"), findings()
    assert list(table) == ["station", "time", "value", "estimate", "stddev"]
    assert sorted(table.values[:, :3].tolist()) == sorted([row[0], *row[3:]] for row in rows)
    errors = table.estimate - table.value
    assert np.sqrt((errors ** 2).mean()) == pytest.approx(scores["spline"]["rmse"])
    shown = page["validation"]
    assert [span["bias"] for span in shown["spans"]] == pytest.approx(
        list(errors.groupby(table.time).mean()), rel=1e-5)
    assert shown["coverage"][89] == pytest.approx(scores["coverage90"], rel=1e-5)
    assert len(shown["pairs"]) == len(rows)
    assert dict(page["presence"])["S0"] == "099999" == "0" + dict(page["presence"])["S1"][1:]
    assert page["command"][:3] == ["gdal_kpi", "validate", "-a_srs"]


def test_residuals_go_to_any_table_format_and_stay_text():
    write_csv("in.csv", [["=" + row[0], *row[1:]] for row in synthetic_rows(steps=2)])
    for name in "r.gpkg", "r.csv":
        gdal_kpi("validate", *WGS84, "-folds", 3, "-residuals", name, "in.csv")
    dataset, first = ogr.Open("r.gpkg"), support.read_csv("r.csv")[0]
    feature = dataset.GetLayer().GetNextFeature()
    assert "'" + feature["station"] == first["station"] and first["time"] == hour(0)
    assert feature["estimate"] == float(first["estimate"]) and len(dataset.GetLayer()) == 60


def test_the_variogram_is_matherons_and_the_fitted_one_lies_near_it():
    random = np.random.default_rng(3)
    places = random.uniform(0, 1e5, (80, 2)).round()
    km = np.hypot(*(places[:, None] - places).T) / 1000
    values = (np.linalg.cholesky(4 * np.exp(-km / 20)) @ random.normal(size=(80, 60))).round(3)
    write_csv("in.csv", [[i, *places[i], hour(step), values[i, step]] for i in range(80)
                         for step in range(60)], ["station", "x", "y", "time", "value"])
    gdal_kpi("validate", "-a_srs", "local", "-folds", 2, "-report", "r.html", "in.csv")
    page = findings()
    distance, empirical, fitted, pairs = np.array(page["variogram"]).T
    a, b = np.triu_indices(80, 1)
    halves = ((values[a] - values[b]) ** 2 / 2).mean(axis=1)[np.argsort(km[a, b])]
    classes = np.split(halves, np.cumsum(pairs // 60).astype(int))[:-1]
    assert empirical == pytest.approx([part.mean() for part in classes], rel=1e-4)
    assert fitted[3:] == pytest.approx(4 * (1 - np.exp(-distance[3:] / 20)), rel=0.25)
    assert page["validation"]["coverage"][67] == pytest.approx(2 * norm.cdf(1) - 1, abs=0.06)


def test_a_covariates_effect_is_its_slope():
    [height] = report(with_heights(synthetic_rows()), "-elevfield", "z",
                      columns=[*COLUMNS, "z"])["covariates"]
    assert np.polyfit(height["values"], height["changes"], 1)[0] == pytest.approx(-0.006, rel=0.1)


def test_a_picture_shows_its_step_and_the_model_is_the_same_without_a_report():
    page = report(synthetic_rows())["value"]
    gdal_kpi("fit", *WGS84, "-zfield", "value", "in.csv", "plain.kpi")
    assert Path("plain.kpi").read_bytes() == Path("m.kpi").read_bytes()
    Path("map.png").write_bytes(base64.b64decode(page["pictures"][4]))
    shades = gdal.Open("map.png").ReadAsArray()
    values = rasters.read("m.kpi", TIME=hour(4), SIZE="{1},{0}".format(*shades.shape))[0]
    assert ((shades == 0) != np.isnan(values)).mean() < 1e-3
    line = np.polyfit(*np.array(page["ticks"]).T, 1)
    places = np.polyval(line, values).clip(0, 1)
    assert np.nanmax(abs(places - (shades - 2.0) / 63)[shades > 0]) < 0.01


def test_the_noisiest_maps_and_the_longest_names_stay_under_10_mb():
    noise = np.random.default_rng(1).random((700, 700))
    rasters.write_raster("c.tif", noise, (10, 4 / 700, 0, 48, 0, -3 / 700))
    rows = [["<" * 60 + row[0], *row[1:4], round(row[4] + 50 * noise[
        int((48 - row[2]) * 700 / 3), int((row[1] - 10) * 700 / 4)], 2)]
        for row in synthetic_rows(stations=40, steps=100)]
    pictures = report(rows, "-covariate", "c=c.tif")["value"]["pictures"]
    assert None in pictures and sum(map(bool, pictures)) > 10
    assert Path("r.html").stat().st_size < 10e6


def test_secrets_stay_out_of_the_page():
    report(synthetic_rows(), "--config", "SOME_KEY", "hush1", "--config=OTHER=hush2", "-oo",
           "PASSWORD=hush3")
    assert "SOME_KEY" in Path("r.html").read_text() and "hush" not in Path("r.html").read_text()


@pytest.mark.parametrize("words, says", [
    ("fit -report in.csv -overwrite in.csv m.kpi", "input"),
    ("fit -report m.kpi in.csv m.kpi", "both m.kpi"),
    ("fit -report old.html in.csv m.kpi", "-overwrite"),
    ("validate -residuals in.csv -overwrite in.csv", "input"),
    ("validate -residuals a -report a in.csv", "both a"),
    ("validate -residuals r.what in.csv", "format")])
def test_nothing_is_lost_to_an_output(words, says):
    before = write_csv(Path("in.csv"), synthetic_rows()).read_bytes()
    Path("old.html").write_text("mine")
    assert says in refusal(*words.split(), *WGS84)
    assert sorted(os.listdir()) == ["in.csv", "old.html"] and Path("in.csv").read_bytes() == before


def test_python_shows_the_report_and_has_the_residuals():
    frame = pandas.DataFrame(synthetic_rows(), columns=COLUMNS)
    scores = package.validate(frame, a_srs=4326, report=True, residuals=True)
    assert np.abs(scores.residuals.eval("estimate - value")).mean() == pytest.approx(scores.mae)
    assert os.listdir() == []
    model = package.fit(frame, "m.kpi", a_srs=4326, report="r.html")
    for shown in scores, model:
        inner = re.fullmatch('<iframe sandbox[^<]* srcdoc="([^"<]*)"[^<]*</iframe>',
                             shown._repr_html_())[1]
        assert html.unescape(inner) == shown.report_html
    assert model.report_html == Path("r.html").read_text("utf-8")
