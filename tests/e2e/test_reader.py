"""kpicore's reader alone gives the kept files' values, here or on another system.

KPI_READER is the command that runs another system's print_values, such as under Wine."""
import json
import os
import shlex

import numpy as np
import pytest
from pyproj import Transformer

from support import BUILD, ROOT, run

NATIVE = [BUILD / "bin" / "print_values"]
READER = shlex.split(os.environ.get("KPI_READER", "")) or NATIVE
QUANTITIES = ["value", "rate", "gradient_x", "gradient_y", "stddev", "probability", "mean"]
each_kept_file = pytest.mark.parametrize(
    "model", sorted((ROOT / "tests" / "formats").glob("*/*.kpi")),
    ids=lambda path: f"{path.parent.name}-{path.stem}")


def ask(reader, model, requests):
    """The model's CRS, and the answers one after the other."""
    lines = "".join(" ".join(map(str, request)) + "\n" for request in requests)
    crs, answers = run(*reader, model, input=lines).stdout.split("\n", 1)
    return crs, np.array(answers.split(), float)


@each_kept_file
def test_points_have_the_kept_values(model):
    kept = json.loads(model.with_suffix(".json").read_text())
    place = Transformer.from_crs("EPSG:4326", ask(NATIVE, model, [])[0], always_xy=True).transform
    _, values = ask(READER, model, [("point", QUANTITIES.index(quantity), time, *place(x, y))
                                    for quantity in kept["values"]
                                    for x, y, time in kept["points"]])
    np.testing.assert_allclose(values, np.array([*kept["values"].values()], float).ravel(),
                               rtol=1e-11, atol=1e-12)


@pytest.mark.skipif(READER == NATIVE, reason="there is no other system to compare")
@each_kept_file
def test_maps_are_those_of_this_system(model):
    kept = json.loads(model.with_suffix(".json").read_text())
    requests = [("map", QUANTITIES.index(quantity), time, 67, 41)
                for quantity in kept["values"] for _, _, time in kept["points"]]
    expected = ask(NATIVE, model, requests)[1]
    assert np.isfinite(expected).mean() > 0.1
    np.testing.assert_allclose(ask(READER, model, requests)[1], expected, rtol=1e-11, atol=1e-12)
