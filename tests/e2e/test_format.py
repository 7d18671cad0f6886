"""Files of every format version keep their values, and docs/format.md is enough to read them."""
import json
from datetime import datetime, timezone

import numpy as np
import pytest
from pyproj import Transformer

import reference_reader
import support

FORMATS = support.ROOT / "tests" / "formats"
KEPT = sorted(FORMATS.glob("*/*.kpi"))


def sample_at(model, points, quantity):
    rows = [[x, y, datetime.fromtimestamp(time, timezone.utc).isoformat()] for x, y, time in points]
    return support.sample(model, support.write_csv("points.csv", rows, ["x", "y", "time"]),
                          "-quantity", quantity)


def test_the_current_version_has_kept_files(small_model):
    version = int.from_bytes(small_model.read_bytes()[8:12], "little")
    assert {path.stem for path in KEPT if path.parent.name == f"v{version}"} >= {"patch", "mesh"}


@pytest.mark.parametrize("model", KEPT, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_kept_file_gives_its_values(model):
    expected = json.loads(model.with_suffix(".json").read_text())
    assert support.info(model)
    for quantity, values in expected["values"].items():
        np.testing.assert_allclose(sample_at(model, expected["points"], quantity),
                                   np.array(values, float), rtol=1e-11, atol=1e-12)


def compare_with_the_reference(model, points, convert=lambda x, y: (x, y)):
    reference = reference_reader.Model(model)
    for quantity in ("value", "stddev"):
        expected = [getattr(reference, quantity)(*convert(x, y), time) for x, y, time in points]
        np.testing.assert_allclose(sample_at(model, points, quantity), expected, atol=1e-11, rtol=0)


@pytest.mark.parametrize("name, crs", [("patch", "EPSG:4326"), ("mesh", "EPSG:32632")])
def test_the_specification_reads_the_kept_files(name, crs):
    model = FORMATS / "v1" / f"{name}.kpi"
    inside = json.loads(model.with_suffix(".json").read_text())["points"][1:]
    compare_with_the_reference(model, inside,
                               Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform)


@pytest.mark.parametrize("method", ["patch", "mesh"])
def test_a_new_fit_agrees_with_scipys_splines(method):
    random = np.random.default_rng(5)
    hours = np.r_[np.cumsum(random.integers(1, 4, 80)), 500, 501, 503, 600]
    rows = [[station, lon, lat, support.hour(int(hour)), random.normal(lon + lat)]
            for station, lon, lat, _, _ in support.synthetic_rows(20, 1)
            for hour in hours if random.random() > 0.1]
    support.gdal_kpi("fit", "-q", "-method", method, *support.WGS84,
                     support.write_csv("readings.csv", rows), "model.kpi")
    times = reference_reader.Model("model.kpi").times
    instants = np.round(np.interp(np.linspace(0, 83, 200), np.arange(84), times))
    places = np.array([row[1:3] for row in rows])[random.integers(len(rows), size=(200, 3))].mean(1)
    compare_with_the_reference("model.kpi", np.c_[places, instants].tolist())
