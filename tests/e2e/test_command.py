"""The command line itself."""
import re
import sys
from pathlib import Path

import pytest

from maps import fit, refused_fit
from support import GDAL_KPI, ROOT, WGS84, gdal_kpi, info, refusal, run, synthetic_rows, write_csv

COMMANDS = re.findall(r"^  (\w+)  ", gdal_kpi("--help").stdout, re.MULTILINE)


def letters_of(text):
    return re.sub(r"\W", "", text).lower()


def test_overview_lists_the_commands():
    assert {"fit", "sample", "validate", "info"} <= set(COMMANDS)
    assert re.match(r"gdal_kpi \d+\.\d+\.\d+, GDAL \d", gdal_kpi("--version").stdout)


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example_and_the_manuals_describe_each_flag_as_it_does(command):
    text = gdal_kpi(command, "--help").stdout
    assert f"Example:\n  gdal_kpi {command} " in text
    entries = re.findall(r"^  (-.*(?:\n {10}.*)*)", text, re.MULTILINE)
    assert {"-q", "--config", "--debug"} <= {entry.split()[0] for entry in entries}
    for page in "gdal_kpi.md", "gdal_kpi.1":
        manual = letters_of(re.sub(r"\\f[BRI]", "", (ROOT / "docs" / page).read_text()))
        assert [entry for entry in entries if letters_of(entry) not in manual] == [], page


def test_the_manuals_are_up_to_date():
    run(sys.executable, ROOT / "docs/update_flags.py", "--check", GDAL_KPI)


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


@pytest.mark.parametrize("debug", [["--debug"], ["--debug", "on"], ["--debug", "OGR"]])
@pytest.mark.parametrize("folders", [["north", "south"], ["North", "South"]])
def test_debug_takes_no_folder_for_its_value(debug, folders):
    for seed, folder in enumerate(folders):
        Path(folder).mkdir()
        rows = [[f"{folder}{row[0]}", *row[1:]] for row in synthetic_rows(5, 1, seed=seed)]
        write_csv(f"{folder}/readings.csv", rows)
    gdal_kpi("fit", *WGS84, *debug, *folders, "m.kpi")
    assert info("m.kpi")["stations"] == 10
