"""Pins the error at left-out stations of the Colorado sample, so that a loss of accuracy fails.

The folds and the months are those of tests/benchmarks/accuracy.py, which scores the peers.
"""
import zlib

import numpy as np
import pytest

from maps import box, write_border
from support import COLORADO, WGS84, gdal_kpi, read_csv, sample, write_csv


def left_out_errors(columns, flags):
    rows = read_csv(COLORADO / "readings.csv")
    places = sorted({(float(row["lon"]), float(row["lat"])) for row in rows})
    folds = {place: zlib.crc32(b"%d" % index) % 5 for index, place in enumerate(places)}
    months = set(np.unique([row["time"] for row in rows])[np.linspace(0, 71, 24).astype(int)])
    border = write_border(f"POLYGON({box(-109.6, 36.4, -100.9, 41.6)})")
    for fold in range(5):
        known, asked = [], []
        for row in rows:
            if folds[float(row["lon"]), float(row["lat"])] != fold:
                known.append([row[name] for name in columns])
            elif row["time"] in months:
                asked.append([row[name] for name in columns])
        gdal_kpi("fit", "-q", "-overwrite", *WGS84, "-border", border, *flags,
                 write_csv("known.csv", known, columns), "m.kpi")
        points = write_csv("asked.csv", [row[:-1] for row in asked], columns[:-1])
        yield from sample("m.kpi", points, *flags) - [float(row[-1]) for row in asked]


# About 1% over the errors in docs/accuracy.md. Lower a limit when the method gets better.
@pytest.mark.parametrize("heights, limit", [(False, 2.60), (True, 1.36)])
def test_the_error_at_left_out_stations(heights, limit):
    columns = ["station", "lon", "lat", "time", *["elev"] * heights, "value"]
    errors = np.array(list(left_out_errors(columns, ["-elevfield", "elev"] * heights)))
    assert len(errors) > 6000
    assert 0.8 * limit < np.sqrt(np.mean(errors ** 2)) < limit
