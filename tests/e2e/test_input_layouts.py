"""Providers' downloads, and the commands for them as they stand in the docs."""
import glob
import gzip
import re
import shlex
import shutil
import tarfile
from pathlib import Path

import pytest

import support

DOCS = support.ROOT / "docs"
COMMANDS = [line for page in ("input.md", "layouts.md")
            for line in re.findall(r"^gdal_kpi fit (-layout .*) \S+$",
                                   (DOCS / page).read_text("utf-8"), re.MULTILINE)]


@pytest.fixture(autouse=True)
def downloads(in_own_folder):
    shutil.copytree(support.ROOT / "samples" / "downloads", ".", dirs_exist_ok=True)
    Path("beta.csv").write_text("lon,lat\n11,50.5\n")


def fit(command):
    """The account, and the values at the second station."""
    words = [name for word in shlex.split(command) for name in sorted(glob.glob(word)) or [word]]
    account = support.gdal_kpi("fit", "-overwrite", *words, "m.kpi").stdout
    return account, support.sample("m.kpi", "beta.csv")


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.split()[1])
def test_the_documented_commands(command):
    account, values = fit(command)
    assert values[:2] == pytest.approx([41, 42] if "gsod" in command else [11, 11.5])
    assert values.max() < 50 and "by the layout" in account


def test_the_manual_shows_the_sample_layout():
    assert Path("own/board.txt").read_text() in (DOCS / "layouts.md").read_text("utf-8")


@pytest.mark.parametrize("command, first, says", [
    ("-stations ghcn-daily/ghcnd-stations.txt -zfield tmin ghcn-daily/*.dly", 3, "in degC"),
    ("-zfield WND_SPEED isd", 1, "in m/s"),
    ("-zfield TMP isd", 11, "by the layout isd"),
    ("-zfield PRCP gsod/99*.csv", .1, "in inch"),
    ("-zfield TEMP gsod/99*.csv", 41, "not applied"),
    ("aqs", 11, "from 2024-03-14T06:00:00Z"),
    ("-stations eea/PanEuropean_metadata.csv eea", 11, "1 reading that the provider flags"),
    ("-stations dwd/TU_*.txt -zfield TT_TU dwd", 11, "from 3 files"),
    ("-stations usgs-rdb/sites.txt -elevfield alt_va usgs-rdb/dv.txt", 11, "feet"),
])
def test_without_the_flag(command, first, says):
    if "elevfield" in command:
        account = support.gdal_kpi("fit", *command.split(), "m.kpi").stdout
        Path("beta.csv").write_text("lon,lat,h\n11,50.5,457.2\n")
        values = support.sample("m.kpi", "beta.csv", "-elevfield", "h")
    else:
        account, values = fit(command)
    assert values[0] == pytest.approx(first) and says in account


def test_an_archive_of_packed_files():
    with tarfile.open("2024.tar", "w") as archive:
        for path in Path("gsod").glob("*.op"):
            Path(path.name + ".gz").write_bytes(gzip.compress(path.read_bytes()))
            archive.add(path.name + ".gz")
    assert fit("-stations gsod/isd-history.csv -zfield TEMP 2024.tar")[1][0] == pytest.approx(41)


def test_a_layout_serves_a_layer_by_its_fields():
    support.run("ogr2ogr", "eea.gpkg", "eea/XX_8_2024_timeseries.csv")
    account, values = fit("-layout eea -stations eea/PanEuropean_metadata.csv eea.gpkg")
    assert values[0] == pytest.approx(11) and "flags as bad" in account


def test_what_is_refused():
    stations = ["fit", "-stations", "ghcn-daily/ghcnd-stations.txt"]
    assert "TMAX and TMIN" in support.refusal(*stations, "ghcn-daily/2024.csv", "m.kpi")
    assert "it has: TMAX, TMIN" in support.refusal(*stations, "-zfield", "PRCP",
                                                   "ghcn-daily/2024.csv", "m.kpi")
    assert "WND_DIR, WND_SPEED" in support.refusal("fit", "-zfield", "WND", "isd", "m.kpi")
    assert "does not fit" in support.refusal("fit", "-layout", "dwd", "aqs", "m.kpi")
    Path("cut.csv").write_text(Path("ghcn-daily/2024.csv").read_text()[:-7])
    assert "cut" in support.refusal(*stations, "-zfield", "TMIN", "cut.csv", "m.kpi")
    Path("a.csv.xz").write_bytes(b"\xfd7zXZ\0\0\x04")
    assert "Unpack" in support.refusal("fit", "a.csv.xz", "m.kpi")
