"""The command line itself."""
import re
from pathlib import Path

import pytest

from maps import fit, refused_fit
from support import ROOT, WGS84, gdal_kpi, refusal

COMMANDS = re.findall(r"^  (\w+)  ", gdal_kpi("--help").stdout, re.MULTILINE)


def test_overview_lists_the_commands():
    assert {"fit", "sample", "validate", "info"} <= set(COMMANDS)
    assert re.match(r"gdal_kpi \d+\.\d+\.\d+, GDAL \d", gdal_kpi("--version").stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_the_manuals_have_every_flag(command):
    text = gdal_kpi(command, "--help").stdout
    assert f"Example:\n  gdal_kpi {command} " in text
    flags = re.findall(r"^  (--?\w+)", text, re.MULTILINE)
    assert {"-q", "--config", "--debug"} <= set(flags)
    for page in "gdal_kpi.md", "gdal_kpi.1":
        manual = (ROOT / "docs" / page).read_text().replace("\\-", "-")
        assert [flag for flag in flags if not re.search(flag + r"\b", manual)] == [], page


@pytest.mark.parametrize("arguments, words", [
    ([], "no command"),
    (["fitt"], "unknown command 'fitt'"),
    (["fit", "a.csv"], "too few file names"),
    (["info", "a.kpi", "b.kpi"], "too many file names"),
    (["fit", "-boarder", "b", "a.csv", "m.kpi"], "unknown option -boarder"),
    (["fit", "a.csv", "m.kpi", "-border"], "-border needs <file>"),
    (["fit", "-tr", "1", "a.csv", "m.kpi"], "'a.csv' is not a number"),
    (["fit", "-density", "2,5", "a.csv", "m.kpi"], "'2,5' is not a number"),
    (["fit", "-density", "nan", "a.csv", "m.kpi"], "'nan' is not a number"),
    (["fit", "-density", "0", "a.csv", "m.kpi"], "above 0"),
    (["fit", "-method", "spline", "a.csv", "m.kpi"], "patch or mesh"),
    (["fit", "-min", "low", "a.csv", "m.kpi"], "a number or 'none'"),
    (["fit", "-min", "2", "-max", "1", "a.csv", "m.kpi"], "not below"),
    (["fit", "-t_srs", "EPSG:1", "a.csv", "m.kpi"], "-t_srs: 'EPSG:1' is not a CRS"),
    (["fit", "-t_srs", "EPSG:4978", "a.csv", "m.kpi"], "no CRS for a map"),
    (["fit", "--config", "GDAL_NUM_THREADS", "x", "a.csv", "m.kpi"], "GDAL_NUM_THREADS is 'x'"),
    (["fit", "-stages", "s.gpkg", "a.csv", "m.kpi"], "add -method mesh"),
    (["info", "absent.kpi"], "absent.kpi"),
])
def test_mistakes_are_named(arguments, words):
    assert words in refusal(*arguments)
    assert not list(Path().iterdir())


def test_flags_work_in_every_spelling_and_place():
    fit(None, "-te", 10, 45, 14, 48, "-name", "-t")
    gdal_kpi("--config", "GDAL_NUM_THREADS=1", "fit", "readings.csv", "--te=10,45,14,48",
             "--name", "-t", *WGS84, "--quiet", "--", "-n.kpi")
    assert Path("-n.kpi").read_bytes() == Path("m.kpi").read_bytes()


def test_quiet_prints_nothing_and_debug_prints_more():
    done = fit(None, "-q")
    assert (done.stdout, done.stderr) == ("", "")
    assert "GDAL: " in fit(None, "-q", "--debug", "on").stderr


def test_a_failure_is_one_message_even_after_warnings():
    assert refused_fit(None, "-name", "a", "-name", "b", "-variogram", "cubic").count("\n") == 1
