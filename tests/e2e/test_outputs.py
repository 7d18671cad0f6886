"""Nothing is lost, overwritten or left half written."""
import os
import resource
import signal
import subprocess
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal

from maps import box, fit, fit_arguments, refused_fit, write_border
from support import GDAL_KPI, SANITIZED, WGS84, gdal_kpi, info, refusal, synthetic_rows


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def limit(kind, size):
    return lambda: resource.setrlimit(kind, (size, size))


def test_an_existing_model_needs_overwrite_and_keeps_its_mode():
    fit(None)
    os.chmod("m.kpi", 0o640)
    before = folder()
    assert "add -overwrite" in refusal("fit", *WGS84, "-name", "new", "readings.csv", "m.kpi")
    assert folder() == before
    os.symlink("m.kpi", "latest.kpi")
    fit(None, "-name", "new", model="latest.kpi")
    assert info("m.kpi")["metadata"]["NAME"] == "new" and Path("latest.kpi").is_symlink()
    assert os.stat("m.kpi").st_mode & 0o777 == 0o640


def test_a_refit_removes_what_described_the_old_model():
    fit(None)
    stale = [Path("m.kpi.aux.xml"), Path("m.kpi.ovr")]
    for path in stale:
        path.write_text("old")
    fit(None)
    assert not any(path.exists() for path in stale)


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_no_output_replaces_an_input(link):
    fit(None)
    link("readings.csv", "linked.kpi")
    link("m.kpi", "linked.csv")
    gdal.VectorTranslate("area.shp", write_border(f"POLYGON({box(10, 45, 14, 48)})"))
    link("area.dbf", "sidecar.kpi")
    before = folder()
    fitting = ["fit", *WGS84, "-border", "area.shp"]
    for arguments in ([*fitting, "readings.csv", "./readings.csv"],
                      [*fitting, "readings.csv", "linked.kpi"],
                      [*fitting, "readings.csv", "sidecar.kpi"],
                      [*fitting, "-method", "mesh", "-stages", "area.shp", "readings.csv", "n.kpi"],
                      ["sample", "m.kpi", "readings.csv", "readings.csv"],
                      ["sample", "m.kpi", "readings.csv", "linked.csv"]):
        assert "would replace the input" in refusal(*arguments, "-overwrite")
    assert folder() == before


def test_a_model_can_go_to_a_virtual_file():
    fit(None)
    fit(None, model="/vsizip/models.zip/m.kpi")
    assert zipfile.ZipFile("models.zip").read("m.kpi") == Path("m.kpi").read_bytes()
    streamed = subprocess.check_output([GDAL_KPI, *fit_arguments(None, model="/vsistdout/")])
    assert streamed == Path("m.kpi").read_bytes()
    assert "would replace the input" in refusal(
        "sample", "-overwrite", "/vsizip/models.zip/m.kpi", "readings.csv", "models.zip")


def test_a_forgotten_model_name_does_not_cost_a_table():
    Path("more.csv").write_text("station,lon,lat,time,value\n")
    assert "not a model" in refused_fit(None, model="more.csv")
    assert Path("more.csv").read_text().startswith("station")
    Path("maps.kpi").mkdir()
    assert "is a folder" in refused_fit(None, model="maps.kpi")


@pytest.mark.parametrize("out", ["m.kpi", "out.csv", "out.gpkg", "out.shp"])
def test_a_full_disk_leaves_the_old_file(out):
    fit(synthetic_rows())
    arguments = ["sample", "-overwrite", "m.kpi", "readings.csv", out]
    if out == "m.kpi":
        arguments = ["fit", "-overwrite", *WGS84, "-name", "new", "readings.csv", out]
    else:
        gdal_kpi(*arguments, "-quantity", "rate")
    before = folder()
    assert "make room" in refusal(*arguments, preexec_fn=limit(resource.RLIMIT_FSIZE, 6000))
    assert folder() == before


def test_a_kill_leaves_the_old_model():
    fit(None)
    arguments = fit_arguments(synthetic_rows(stations=400, steps=100))
    before = folder()
    with subprocess.Popen([GDAL_KPI, *arguments], stdout=subprocess.PIPE) as process:
        shown = b""
        while b"30" not in shown:  # by then the model is being written
            shown += process.stdout.read(1) or pytest.fail("the fit ended early")
        process.kill()
    assert process.returncode == -signal.SIGKILL
    after = {name: data for name, data in folder().items() if not name.startswith(".gdal_kpi")}
    assert after == before


@pytest.mark.skipif(SANITIZED, reason="the sanitizers reserve terabytes")
@pytest.mark.parametrize("kind, least, most", [(resource.RLIMIT_AS, 232, 900),
                                               (resource.RLIMIT_DATA, 64, 500)])
def test_little_memory_is_an_error_and_never_a_hang(kind, least, most):
    """Within a megabyte of what loading the libraries takes, GDAL's start aborts."""
    arguments = fit_arguments(None)
    outcomes = set()
    for megabytes in range(least, most, 32):
        done = gdal_kpi(*arguments, check=False, preexec_fn=limit(kind, megabytes << 20))
        if done.returncode != 127:  # where the system cannot even load GDAL
            assert done.returncode == 0 or "memory" in done.stderr, (megabytes, done.stderr)
            outcomes.add(done.returncode)
    assert outcomes == {0, 1}
