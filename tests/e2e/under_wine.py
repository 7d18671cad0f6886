"""The wheels, and all that is built for Windows, against this system's build.

`.ci/run wheels` and `.ci/run windows` build what this needs, and run it.
"""
import rasters  # first, since it tells GDAL where the plugin is

import os
import shutil
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gdal_kpi
import support
from support import BUILD, COLORADO, ROOT, run

CONDA, GDAL = (Path(os.environ[f"KPI_WINDOWS_{name}"]) for name in ("CONDA", "GDAL"))
WINDOWS = Path(f"{BUILD}-windows-gdal")
FOLDER = "Zürich 湖"
FIT = ["-zfield", "value", "-tz", "America/Denver", "-border", f"{FOLDER}/border.geojson", "-dem",
       f"{FOLDER}/elevation.tif", f"{FOLDER}/readings.csv"]
KEPT = sorted((ROOT / "tests" / "formats").glob("*/*.kpi"))
READ_KEPT = f"""if True:
    import numpy, sys, xarray
    for number, path in enumerate({list(map(str, KEPT))}):
        numpy.save(str(number), xarray.open_dataarray(path, size=(67, 41), data_type="Float64"))
    maps = xarray.open_dataarray({FOLDER + "/local.kpi"!a}, aggregate="mean", time_step="P1D")
    numpy.save("days", maps.time)
    """


def windows_path(*folders):
    return ";".join(f"Z:{Path(folder).absolute()}" for folder in folders)


def wine(*command, **variables):
    """With Microsoft's own C runtime, which conda brings, and none of this system's paths."""
    runtime = [Path(run("x86_64-w64-mingw32-g++-posix", f"-print-file-name={name}.dll").stdout
                    ).parent for name in ("libstdc++-6", "libwinpthread-1")]
    return run("wine", *command, stdin=open(os.devnull), env={
        "WINEPATH": windows_path(*runtime, GDAL / "bin", CONDA / "Library/bin", CONDA),
        "WINEDLLOVERRIDES": "ucrtbase=n,b", "PYTHONPATH": "", "GDAL_DRIVER_PATH": "disable",
        "PROJ_DATA": windows_path(GDAL / "share/proj"), **variables})


def python(script, package, **variables):
    Path("script.py").write_text(script, "utf-8")
    return wine(CONDA / "python.exe", "-B", "script.py", PYTHONPATH=windows_path(package),
                **variables)


@pytest.fixture
def local_model():
    """Its days are those of a named zone, across a change of the clocks."""
    Path(FOLDER).mkdir()
    rows = [[*row[:3], f"2024-03-{30 + int(row[3][11:13]) // 3}T{int(row[3][11:13]) % 3 * 8:02}:00",
             row[4]] for row in support.synthetic_rows()]
    support.gdal_kpi("fit", *support.WGS84, "-tz", "Europe/Zurich",
                     support.write_csv("local.csv", rows), f"{FOLDER}/local.kpi")
    return gdal_kpi.open(f"{FOLDER}/local.kpi")


def assert_read_as_here(local_model):
    for number, path in enumerate(KEPT):
        expected = rasters.read(path, SIZE="67,41", DATA_TYPE="Float64")
        np.testing.assert_allclose(np.load(f"{number}.npy").reshape(expected.shape), expected,
                                   rtol=1e-11, atol=1e-12)
    np.testing.assert_array_equal(np.load("days.npy"), local_model.to_xarray(
        aggregate="mean", time_step="P1D").time)


def test_the_linux_wheel_reads_without_gdal(local_model):
    run(sys.executable, "-m", "venv", "--system-site-packages", "venv")
    bare = {"PYTHONPATH": "", "GDAL_DRIVER_PATH": "disable"}
    run("venv/bin/pip", "install", "--no-index", "--no-deps", "--ignore-installed",
        *(BUILD / "packages").glob("*manylinux*.whl"), env=bare)
    loaded = run("venv/bin/python", "-c", READ_KEPT + "print(open('/proc/self/maps').read())",
                 env=bare).stdout
    assert "site-packages/gdal_kpi/lib/libkpi_view" in loaded and "libgdal_kpi" not in loaded
    assert_read_as_here(local_model)
    assert "only reads models" in run("venv/bin/gdal_kpi", check=False, env=bare).stderr


def test_the_windows_wheel_reads_without_gdal(local_model):
    wine(CONDA / "python.exe", "-m", "pip", "install", "--no-index", "--no-deps", "--no-compile",
         "--target", "Ünï 湖", *(BUILD / "packages").glob("*win_amd64.whl"))
    python(READ_KEPT, "Ünï 湖")
    assert_read_as_here(local_model)


@pytest.fixture(scope="module")
def linux_maps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("linux")
    shutil.copytree(COLORADO, folder / FOLDER)
    support.gdal_kpi("fit", *FIT, "model.kpi", cwd=folder)
    return rasters.open_model(folder / "model.kpi", SIZE="70,40")


@pytest.fixture
def installed():
    """The programs and DLLs in one folder, beside Colorado."""
    shutil.copytree(COLORADO, FOLDER)
    shutil.copytree(WINDOWS / "bin", "bin")
    shutil.copytree(WINDOWS / "bundle", "bin", dirs_exist_ok=True)
    return {"GDAL_DRIVER_PATH": windows_path(WINDOWS / "gdalplugins"),
            "GDAL_KPI_LIBRARY_PATH": windows_path("bin")}


def assert_is_colorado(dataset, linux_maps):
    assert rasters.dates(dataset) == rasters.dates(linux_maps)
    assert dataset.GetGeoTransform() == pytest.approx(linux_maps.GetGeoTransform())
    maps, expected = dataset.ReadAsArray(), linux_maps.ReadAsArray()
    print(f"The largest difference from Linux is {np.nanmax(abs(maps - expected)):.1e}")
    np.testing.assert_allclose(maps, expected, atol=1e-3)


def test_the_command_and_the_driver(installed, linux_maps):
    model = f"{FOLDER}/modèle 湖.kpi"
    assert "湖" in wine("bin/gdal_kpi.exe", "fit", *FIT, model).stdout
    wine(GDAL / "bin/gdal_translate.exe", "-oo", "SIZE=70,40", model, "maps.tif", **installed)
    assert_is_colorado(rasters.open_model("maps.tif"), linux_maps)
    Path("towns.csv").write_bytes("name,lon,lat\nCañon City,-105.24,38.44\n".encode("utf-16"))
    wine("bin/gdal_kpi.exe", "sample", model, "towns.csv", "séries.csv")
    assert support.read_csv("séries.csv")[0]["name"] == "Cañon City"


# The GDAL of the tests has no Python bindings. ctypes stands in for them.
FIT_IN_PYTHON = f"""if True:
    import ctypes, gdal_kpi, os, pandas, sys, types
    os.add_dll_directory({windows_path(GDAL / "bin")!r})
    for folder in os.environ["PATH"].split(";"):
        if "mingw32" in folder:
            os.add_dll_directory(folder)
    gdal = ctypes.CDLL({windows_path(*GDAL.glob("bin/libgdal*.dll"))!r})
    sys.modules["osgeo._gdal"] = types.SimpleNamespace(
        __file__={windows_path(GDAL / "bin/gdal_translate.exe")!r})
    os.chdir({FOLDER!r})
    readings = pandas.read_csv("readings.csv", dtype={{"station": str}})
    flags = dict(zfield="value", tz="America/Denver", overwrite=True)
    old = gdal_kpi.fit(readings[::7], "湖.kpi", **flags).to_xarray(size=(7, 4))
    old[0].load()
    gdal.GDALOpen.restype = ctypes.c_void_p
    assert gdal.GDALOpen(gdal_kpi.address("湖.kpi").encode(), 0)  # and stays open
    gdal_kpi.fit(readings, "湖.kpi", border="border.geojson", dem="elevation.tif", **flags)
    name = gdal_kpi.address("湖.kpi", size=(70, 40))
    print(ascii(name))
    gdal.GDALGetDriverByName.restype = gdal.GDALCreateCopy.restype = ctypes.c_void_p
    handles = gdal.GDALGetDriverByName(b"GTiff"), gdal.GDALOpen(name.encode(), 0)
    driver, source = map(ctypes.c_void_p, handles)
    gdal.GDALClose(ctypes.c_void_p(
        gdal.GDALCreateCopy(driver, b"../maps.tif", source, 0, None, None, None)))
    """


@pytest.mark.parametrize("package", ["built", "zip"])
def test_python_fits_over_a_model_that_is_open(installed, linux_maps, package):
    if package == "zip":
        zipfile.ZipFile(max((BUILD / "packages").glob("*windows*.zip"))).extractall()
        assert "/vsikpi/" in python(FIT_IN_PYTHON, "gdal_kpi_qgis/bundled").stdout
    else:
        assert "KPI:" in python(FIT_IN_PYTHON, WINDOWS / "python", **installed).stdout
    assert_is_colorado(rasters.open_model("maps.tif"), linux_maps)
    assert not list(Path(FOLDER).glob(".gdal_kpi*"))
