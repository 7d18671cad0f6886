"""Runs the synthetic samples' walk-throughs as printed, and compares the maps with the truth."""
import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import numpy as np

from support import GDAL_KPI, ROOT, run

from osgeo import gdal


def walk_through(name):
    """What the commands print, and the names in the sample's generator."""
    folder = ROOT / "samples" / name
    shutil.copytree(folder, ".", dirs_exist_ok=True)
    commands = re.findall("^```sh\n(.*?)^```", (folder / "README.md").read_text("utf-8"),
                          re.MULTILINE | re.DOTALL)
    printed = run("bash", "-ec", "".join(commands),
                  env={"PATH": f"{GDAL_KPI.parent}{os.pathsep}{os.environ['PATH']}"}).stdout
    Path("again").mkdir()
    generator, = Path().glob("make_*.py")
    run(sys.executable, generator, "again")
    for table in folder.glob("*.csv"):
        assert Path("again", table.name).read_text("utf-8") == table.read_text("utf-8")
    return printed, runpy.run_path(str(generator))


def read(path, *options):
    dataset = gdal.OpenEx(path, open_options=list(options))
    return dataset.ReadAsArray()


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def test_the_radar_finds_the_showers_between_the_gauges():
    printed, generator = walk_through("radar")
    truth = np.array([generator["true_rain"](*generator["cell_centres"](), hour)
                      for hour in range(6)])
    rain, radar = read("rain.kpi"), read("radar.nc")
    assert np.array_equal(read("again/radar.nc"), radar)
    assert rms(rain - truth) < 0.6 * rms(radar - truth)
    assert np.mean(rain[truth == 0] > 0.1) < 0.02
    assert abs(read("total.tif").sum() / truth.sum() - 1) < 0.05
    alone, helped = map(float, re.findall(r"^KPI spline +(\S+)", printed, re.MULTILINE))
    assert helped < alone / 3


def test_the_water_table_slopes_and_the_plume_stays_in_its_place():
    _, generator = walk_through("groundwater")
    x, y = np.meshgrid(np.arange(10, 1000, 20), np.arange(590, 0, -20))

    def truth(name, steps):
        middles = (np.arange(steps) + 0.5) * 730 / steps
        return np.vectorize(generator[name])(x, y, middles[:, None, None])

    assert rms(read("level.kpi", "RESOLUTION=20") - truth("true_level", 24)) < 0.08
    slope = read("slope.tif")
    assert abs(slope.mean() + 4) < 0.2 and np.mean(slope < 0) > 0.99

    solvent, true_solvent = read("solvent.kpi", "RESOLUTION=20"), truth("true_solvent", 8)
    assert solvent.min() > 0 and np.mean(solvent[true_solvent < 0.25] > 0.5) < 0.02
    plume = true_solvent > 1
    assert rms(np.log(solvent[plume] / true_solvent[plume])) < np.log(1.5)


def test_the_shore_and_the_contours_give_the_lake_its_volume():
    _, generator = walk_through("lake")
    truth = generator["true_depth"](*np.meshgrid(np.arange(5, 1500, 10), np.arange(795, 0, -10)))
    boat, shore, lake = (read(f"{name}.kpi", "EXTENT=0,0,1500,800", "RESOLUTION=10")
                         for name in ("boat", "shore", "lake"))
    wet = np.isfinite(lake)
    assert rms((lake - truth)[wet]) < rms((shore - truth)[wet]) < rms((boat - truth)[wet]) / 2
    assert abs(lake[wet].sum() / truth[wet].sum() - 1) < 0.02
