"""Runs the recipes of docs/input.md as they stand there."""
import os
import re
import shutil

import numpy as np
import pytest

import support

FOLDER = support.ROOT / "samples" / "recipes"
PAGE = (support.ROOT / "docs" / "input.md").read_text("utf-8")
RECIPES = re.findall(r"^(?:ogr2ogr .*\n)?gdal_kpi fit (?:.*\\\n)*.*",
                     PAGE.split("## Providers")[0], re.MULTILINE)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split()[-1])
def test_each_recipe_gives_the_same_readings(recipe):
    shutil.copytree(FOLDER, ".", dirs_exist_ok=True)
    path = f"{support.GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"
    assert "Read 11 readings of 4 stations at 3 times" in support.run(
        "sh", "-ec", recipe, env={"PATH": path}).stdout

    expected = np.array([float(row["temperature"] or "nan")
                         for row in support.read_csv("long.csv")])
    known = ~np.isnan(expected)
    assert support.sample(recipe.split()[-1], "long.csv")[known] == pytest.approx(expected[known],
                                                                                  abs=1e-11)
