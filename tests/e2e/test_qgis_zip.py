"""The QGIS zip in the window of a QGIS that has no other part of the project.

KPI_ZIP_FOLDER names a folder with a zip and what it must show, made by this test elsewhere. Then
nothing needs to be built here.
"""
import json
import os
import shutil
import sysconfig
import zipfile
from pathlib import Path

import numpy as np
import pytest

import support
from qgis_launch import in_window, needs_window
from support import BUILD, COLORADO, run

MADE = Path(os.environ.get("KPI_ZIP_FOLDER", BUILD / "qgis" / "trial"))


def make_zip_and_expectations():
    if not Path("/usr/lib", sysconfig.get_config_var("MULTIARCH"), "libopenblas.a").exists():
        pytest.skip("the zip holds Debian's static OpenBLAS")
    import rasters
    run("cmake", "--build", BUILD, "--target", "qgis_zip")
    MADE.mkdir(exist_ok=True)
    shutil.copy(max((BUILD / "qgis").glob("*.zip"), key=os.path.getmtime), MADE / "plugin.zip")
    model = MADE / "Zürich 湖.kpi"
    support.gdal_kpi("fit", "-overwrite", "-zfield", "value", "-tr", 0.025, 0.025, "-border",
                     COLORADO / "border.geojson", COLORADO / "readings.csv", model)
    native = rasters.open_model(model)
    np.save(MADE / "maps.npy", native.ReadAsArray())
    (MADE / "place.json").write_text(json.dumps([native.GetGeoTransform(), native.GetProjection()]))


@needs_window
def test_it_opens_fits_and_animates_without_the_driver():
    if "KPI_ZIP_FOLDER" not in os.environ:
        make_zip_and_expectations()
    shutil.copytree(MADE, "given")
    shutil.copytree(COLORADO, "given", dirs_exist_ok=True)
    with zipfile.ZipFile(MADE / "plugin.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"gdal_kpi_qgis"}
        archive.extractall("profiles/default/python/plugins")
    done = in_window("qgis_from_zip.py", **{
        name: os.pathsep.join(part for part in path.split(os.pathsep) if str(BUILD) not in part)
        for name, path in support.INHERITED.items()})
    print(done.stdout)
    assert "All is shown" in done.stdout, done.stderr
