"""What `cmake --install` gives, used from outside the build."""
import re
from pathlib import Path

import pytest

from support import BUILD, ROOT, SANITIZED, WGS84, run, synthetic_rows, write_csv

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized build is not installed")


@pytest.fixture(scope="module")
def private(tmp_path_factory):
    prefix = tmp_path_factory.mktemp("installed") / "prefix"
    return prefix, run("cmake", "--install", BUILD, "--prefix", prefix).stdout


def test_a_private_prefix_works_with_the_printed_variable(private):
    prefix, printed = private
    driver_path = re.search(r'GDAL_DRIVER_PATH="(.*)"', printed)[1]
    assert driver_path.startswith(str(prefix))
    run(prefix / "bin/gdal_kpi", "fit", *WGS84, write_csv("r.csv", synthetic_rows()), "m.kpi")
    assert "Band 6 " in run("gdalinfo", "m.kpi", env={"GDAL_DRIVER_PATH": driver_path}).stdout
    assert (prefix / "share/man/man1/gdal_kpi.1").exists()


def test_the_system_prefix_puts_the_plugin_where_gdal_looks(tmp_path):
    printed = run("cmake", "--install", BUILD, "--prefix", "/usr/local",
                  env={"DESTDIR": str(tmp_path)}).stdout
    [plugin] = tmp_path.rglob("gdal_KPI.so")
    [library] = re.findall(r"=> (\S*/libgdal\.so\S*)", run("ldd", plugin).stdout)
    assert f"/{plugin.parent.relative_to(tmp_path)}\0".encode() in Path(library).read_bytes()
    assert "GDAL_DRIVER_PATH" not in printed


def test_the_library_exports_its_headers_and_no_more(private):
    prefix, _ = private
    headers = "".join(path.read_text() for path in (prefix / "include").glob("*.h"))
    declared = set(re.findall(r"^KPI_API [^(]*?(\w+)\(", headers, re.MULTILINE))
    symbols = run("nm", "-D", "--defined-only", next(prefix.rglob("libkpicore.so"))).stdout
    assert {"kpi_fit", "kpi_model_open"} <= declared
    exported = {line.split()[-1] for line in symbols.splitlines()}
    assert {name for name in exported if not re.match("__gcov|mangle_path", name)} == declared


@pytest.mark.parametrize("tool", ["cmake", "pkg-config"])
def test_the_c_sample_builds_against_the_library(private, small_model, tool):
    prefix, _ = private
    source, libraries = ROOT / "samples/c", next(prefix.rglob("libkpicore.so")).parent
    if tool == "cmake":
        run("cmake", "-S", source, "-B", ".", f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", ".")
    else:
        flags = run("pkg-config", "--cflags", "--libs", "kpicore",
                    env={"PKG_CONFIG_PATH": str(libraries / "pkgconfig")}).stdout.split()
        run("cc", "-Wall", "-Werror", source / "point_series.c", *flags, "-o", "point_series")
    rows = synthetic_rows()[:6]
    printed = run("./point_series", small_model, *rows[0][1:3],
                  env={"LD_LIBRARY_PATH": str(libraries)}).stdout
    assert printed.splitlines() == [f"{row[3]} {row[4]:.3f}" for row in rows]


def test_the_sample_fits_a_layer_in_memory_through_the_installed_library(private):
    prefix, _ = private
    libraries = next(prefix.rglob("libgdal_kpi.so")).parent
    flags = run("pkg-config", "--cflags", "--libs", "gdal_kpi",
                env={"PKG_CONFIG_PATH": str(libraries / "pkgconfig")}).stdout.split()
    run("cc", "-Wall", "-Werror", ROOT / "samples/c/fit_layer.c", *flags, "-o", "fit_layer")
    printed = run("./fit_layer", "m.kpi", env={"LD_LIBRARY_PATH": str(libraries)}).stdout
    assert "Fitted 6 readings of 6 stations" in printed
    assert printed.endswith("Alder 11.20\nBirch 12.90\nCedar 10.40\nElm 13.60\nFir 9.80\n"
                            "Hazel 12.10\n")
