"""Runs the examples of the README, the tutorial and the Python page as they are printed."""
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from support import COLORADO, GDAL_KPI, ROOT, run


def examples(page, language):
    return re.findall(f"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text("utf-8"),
                      re.MULTILINE | re.DOTALL)


def test_the_readme():
    shutil.copytree(COLORADO, ".", dirs_exist_ok=True)
    run("bash", "-ec", examples("../README.md", "sh")[1],
        env={"PATH": f"{GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"})
    assert run(sys.executable, "-c", examples("../README.md", "python")[0] +
               "print(len(july), 25 < float(july.mean()) < 32)").stdout == "1 True\n"
    assert all(Path(name).stat().st_size for name in ("model.png", "years.nc", "mean.png"))


def test_the_tutorial(tmp_path):
    printed = run("bash", "-ec", "".join(examples("tutorial.md", "sh")), cwd=ROOT, env={
        "HOME": str(tmp_path), "PATH": f"{GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"}).stdout
    assert "Denver,-104.99,39.74,1995-07-01" in printed
    assert "1997-01-01T00:00:00Z,1998-01-01T00:00:00Z" in printed


def test_the_python_page():
    blocks = examples("python.md", "python")
    assert (ROOT / "samples/python/monthly_means.py").read_text("utf-8").endswith(blocks[0])
    shutil.copytree(COLORADO, ".", dirs_exist_ok=True)
    assert "Aspen" in run(sys.executable, "-c", "".join(blocks)).stdout
    assert len(list(Path("years").glob("199?.kpi"))) == 6


@pytest.mark.skipif(not shutil.which("cdo"), reason="CDO is not installed")
def test_cdo_and_xarray_agree_on_the_trend_and_the_percentile():
    shutil.copytree(COLORADO, ".", dirs_exist_ok=True)
    run("bash", "-ec", "".join(examples("summaries.md", "sh")),
        env={"PATH": f"{GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"})
    check = """
for ours, name in (trend, "trend.nc"), (p90, "p90.nc"):
    theirs = xarray.open_dataset(name).tmax[0].sortby("y", ascending=False)
    print(float(abs(ours - theirs.values).max()))"""
    printed = run(sys.executable, "-c", examples("summaries.md", "python")[0] + check).stdout
    trend_off, percentile_off = map(float, printed.split())
    assert trend_off < 1e-4 and percentile_off < 1  # CDO takes a percentile from a histogram
