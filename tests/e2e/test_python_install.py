"""The Python package after `cmake --install`. `.ci/run python` tries pip and the Debian package."""
import re
import shutil
import site
import sys
from pathlib import Path

import pytest

import rasters
import support
from support import BUILD, COLORADO, ROOT, SANITIZED, run

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not installed")


def test_the_sample_runs_from_a_private_prefix_and_equals_the_command(tmp_path):
    printed = run("cmake", "--install", BUILD, "--prefix", tmp_path / "prefix").stdout
    environment = {"PYTHONPATH": re.search(r'PYTHONPATH="(.*)"', printed)[1],
                   "GDAL_DRIVER_PATH": "disable"}
    shutil.copytree(COLORADO, ".", dirs_exist_ok=True)
    run(sys.executable, ROOT / "samples/python/monthly_means.py", env=environment)
    assert Path("monthly_means.png").stat().st_size > 100_000
    support.gdal_kpi("fit", *support.WGS84, "-zfield", "value", "-border", "border.geojson",
                     "-dem", "elevation.tif", "readings.csv", "command.kpi")
    rasters.assert_same(*(rasters.read(model, SIZE="80,60", DATA_TYPE="Float64")
                          for model in ("tmax.kpi", "command.kpi")))

    printed = run(sys.executable, "-c", "import gdal_kpi, importlib.metadata as m, xarray\n"
                  "xarray.open_dataset('tmax.kpi', engine='kpi')\n"
                  "assert gdal_kpi.__version__ == m.version('gdal-kpi')\n"
                  "print(open('/proc/self/maps').read())", env=environment).stdout
    assert re.search(f"{re.escape(str(tmp_path))}/prefix/.*libkpi_view", printed)


@pytest.mark.skipif(sys.executable != "/usr/bin/python3", reason="it installs for the system's")
@pytest.mark.parametrize("prefix", ["/usr", "/usr/local"])
def test_a_system_prefix_puts_it_where_python_looks(tmp_path, prefix):
    run("cmake", "--install", BUILD, "--prefix", prefix, env={"DESTDIR": str(tmp_path)})
    [note] = tmp_path.rglob("library_folder.txt")
    assert f"/{note.parents[1].relative_to(tmp_path)}" in site.getsitepackages()
    assert list((note.parent / note.read_text().strip()).glob("libgdal_kpi.so.*"))
