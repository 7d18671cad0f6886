"""The QGIS plugin, from the build folder and an installation.

Most of its tests are in qgis_algorithms.py and qgis_window.py.
"""
import json
import re
import shutil
from pathlib import Path

import pytest

import support
from qgis_launch import HERE, environment, in_window, needs_window, without_window
from support import BUILD, run, synthetic_rows, write_csv

pytestmark = pytest.mark.skipif(not shutil.which("qgis_process") or support.SANITIZED,
                                reason="needs qgis, and no sanitizer")


def test_the_algorithms_and_layers():
    without_window("qgis_algorithms.py")


@needs_window
def test_the_slider_and_the_series_tool():
    Path("start.py").write_text(
        "from qgis.PyQt.QtCore import QTimer\nfrom qgis_support import run_and_exit\n"
        f"QTimer.singleShot(0, lambda: run_and_exit({str(HERE / 'qgis_window.py')!r}))")
    assert " passed" in in_window(Path("start.py").resolve()).stdout


def fit_in_qgis_process(**variables):
    settings = Path("profiles/default/QGIS")
    settings.mkdir(parents=True, exist_ok=True)
    for name in ("QGIS3.ini", "QGIS4.ini"):
        (settings / name).write_text("[PythonPlugins]\ngdal_kpi_qgis=true\n")
    readings = Path(write_csv("r.csv", synthetic_rows())).resolve()
    done = run("qgis_process", "--json", "run", "kpi:fit", "--", f"INPUT={readings}",
               "ZFIELD=value", "TFIELD=time", "KIND=log", f"OUTPUT={Path('m.kpi').resolve()}",
               check=False, env=environment(**variables))
    if "--noversioncheck not known" in done.stderr:
        pytest.skip("Debian 12's qgis_process refuses the option that its own script adds")
    return done


def assert_fitted(done):
    assert done.returncode == 0, done.stdout + done.stderr
    assert support.info(json.loads(done.stdout)["results"]["OUTPUT"])["kind"] == "log"


def test_one_message_says_what_to_install():
    done = fit_in_qgis_process(QGIS_PLUGINPATH=str(BUILD / "qgis"),
                               GDAL_KPI_LIBRARY_PATH=str(Path.cwd()))
    release = re.search(r"\d+\.\d+", run("gdalinfo", "--version").stdout)[0]
    assert done.returncode != 0 and "Traceback" not in done.stderr
    assert done.stderr.count("Install gdal-kpi") == 1, done.stderr
    assert f"built for GDAL {release}," in done.stderr and "GDAL_KPI_LIBRARY_PATH" in done.stderr


def test_an_installation_works_with_the_printed_variables():
    printed = run("cmake", "--install", BUILD, "--prefix", Path("prefix").resolve()).stdout
    assert_fitted(fit_in_qgis_process(
        **dict(re.findall(r'export (QGIS_PLUGINPATH|GDAL_DRIVER_PATH)="(.*)"', printed))))
