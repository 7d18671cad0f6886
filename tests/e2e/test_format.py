"""Files of every format version keep their values, and docs/format.md is enough to read them."""
import json
import struct
import zlib
from datetime import datetime, timezone

import numpy as np
import pytest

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


def compare_with_the_reference(model, points):
    reference = reference_reader.Model(model)
    for quantity in ("value", "stddev"):
        expected = [getattr(reference, quantity)(*point) for point in points]
        np.testing.assert_allclose(sample_at(model, points, quantity), expected, atol=1e-10, rtol=0)


@pytest.mark.parametrize("model", sorted(FORMATS.glob("v2/*.kpi")), ids=lambda path: path.stem)
def test_the_specification_reads_the_kept_files(model):
    compare_with_the_reference(model,
                               json.loads(model.with_suffix(".json").read_text())["points"][1:])


def rewritten(model, sections):
    """The model with other sections, as a later release might write it."""
    stream = reference_reader.stream_of(model)
    body = struct.pack("<I", len(sections)) + b"".join(
        struct.pack("<4sQ", tag.encode(), len(part)) for tag, part in sections.items()
    ) + b"".join(sections.values())
    pages, (salt,) = -(-(24 + len(body)) // 4092), struct.unpack_from("<I", stream, 12)
    stream = (stream[:16] + struct.pack("<Q", pages) + body).ljust(pages * 4092, b"\0")
    with open("later.kpi", "wb") as file:
        for page in range(pages):
            content = stream[page * 4092:][:4092]
            file.write(content + struct.pack("<I", zlib.crc32(content, (salt + page) % 2**32)))
    return "later.kpi"


def test_a_later_addition_is_skipped_or_refused_as_its_tag_says():
    model = FORMATS / "v2" / "rain.kpi"
    kept = json.loads(model.with_suffix(".json").read_text())
    sections = reference_reader.sections_of(reference_reader.stream_of(model))
    longer = {"note": b"x" * 5001, **sections, "PROP": sections["PROP"] + b"more"}
    np.testing.assert_allclose(sample_at(rewritten(model, longer), kept["points"], "value"),
                               np.array(kept["values"]["value"], float), rtol=1e-11, atol=1e-12)
    assert "upgrade" in support.refusal("info", rewritten(model, {**sections, "NOTE": b"x"}))


@pytest.mark.parametrize("decimals, width", [(1, 2), (5, 4), (12, 8)])
def test_readings_come_back_to_the_bit_from_the_shortest_code(decimals, width):
    random = np.random.default_rng(decimals)
    rows = [[*row[:4], round(random.normal(0, 20), decimals)] for row in support.synthetic_rows()]
    support.gdal_kpi("fit", "-q", *support.WGS84, support.write_csv("in.csv", rows), "model.kpi")
    model = reference_reader.Model("model.kpi")
    own, stored = model.properties, model.steps["readings"].astype(float).ravel()
    assert own["reading_width"] == width
    assert sorted((own["origin"] + stored) / own["divisor"]) == sorted(row[4] for row in rows)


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
