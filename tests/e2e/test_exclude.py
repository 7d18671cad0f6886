"""-screen, -suspects and -exclude: the round from a list of suspects back into the fit."""
from pathlib import Path

import pytest

import support  # noqa: F401 (it tells Python where the package is)
import gdal_kpi as package
from support import (WGS84, gdal_kpi, hour, info, read_csv, refusal, sample, synthetic_rows,
                     write_csv)

STEPS = 40
SPIKE = 7 * STEPS + 20


@pytest.fixture
def rows():
    """With ids that a spreadsheet would spoil, and one spike."""
    rows = [[f"{int(row[0][1:]):03}", *row[1:]] for row in synthetic_rows(steps=STEPS)]
    rows[SPIKE][4] = 85
    write_csv("in.csv", rows)
    return rows


def fit(*flags, source="in.csv", model="m.kpi"):
    return gdal_kpi("fit", "-overwrite", *WGS84, *flags, source, model)


def assert_same_model_as_without(rows):
    Path("other").mkdir()
    fit(source=write_csv("other/in.csv", rows), model="n.kpi")
    assert Path("m.kpi").read_bytes() == Path("n.kpi").read_bytes()


@pytest.mark.parametrize("table", ["s.csv", "s.gpkg", "s.xlsx"])
def test_excluding_the_suspects_is_deleting_them_from_the_input(rows, table):
    assert "1 at 007" in fit("-suspects", table).stderr
    done = fit("-exclude", table)
    assert "Left out 1 reading that" in done.stdout and done.stderr == ""
    assert_same_model_as_without(rows[:SPIKE] + rows[SPIKE + 1:])


def test_each_screen_and_both_commands(rows):
    spike = write_csv("spike.csv", [rows[SPIKE]])
    for screen, meets in ("warn", True), ("drop", False), ("off", True):
        assert ("suspect" in fit("-screen", screen).stderr) == (screen != "off")
        assert (sample("m.kpi", spike)[0] == pytest.approx(85)) == meets
    gdal_kpi("validate", *WGS84, "-folds", 2, "-suspects", "s.csv", "-report", "r.html", "in.csv")
    [found] = read_csv("s.csv")
    assert list(found) == ["station", "time", "value", "estimate", "reason"]
    assert [found[key] for key in ("station", "time", "value")] == ["007", hour(20), "85"]
    assert float(found["estimate"]) == pytest.approx(synthetic_rows(steps=STEPS)[SPIKE][4], abs=2)


def test_python_feeds_its_suspects_back(rows):
    with pytest.warns(package.KpiWarning, match="suspect"):
        suspects = package.fit("in.csv", "m.kpi", a_srs=4326).suspects
    assert suspects[["station", "value"]].values.tolist() == [["007", 85]]
    again = package.fit("in.csv", "m.kpi", a_srs=4326, exclude=suspects, overwrite=True)
    assert again.suspects.empty
    assert_same_model_as_without(rows[:SPIKE] + rows[SPIKE + 1:])


def test_no_suspects_are_an_empty_table_that_serves_too():
    write_csv("in.csv", synthetic_rows())
    fit("-suspects", "s.csv")
    assert Path("s.csv").read_text() == "station,time,value,estimate,reason\n"
    assert fit("-exclude", "s.csv").stderr == ""


def test_a_table_from_a_spreadsheet_with_a_whole_station_and_a_whole_step(rows):
    lines = ["Station;Time", "7;20.03.2024 08:00", "7;02.03.2024 04:00", "3;", "nowhere;"]
    lines += [f"{station};01.03.2024 09:00" for station in range(30)]
    Path("x.csv").write_text("\r\n".join(lines), "utf-8-sig")
    done = fit("-exclude", "x.csv", "-tz", "+08:00")
    assert "007 at 2024-03-20T00:00:00Z" in done.stderr and "lack: nowhere" in done.stderr
    assert "1 station (003)" in done.stdout and "1 step" in done.stdout
    assert [info("m.kpi")[key] for key in ("stations", "steps")] == [29, STEPS - 1]
    assert info("m.kpi")["metadata"]["READINGS"] == 29 * (STEPS - 1) - 1


def test_moving_sensors_lose_only_the_listed_readings():
    rows = [[f"B{i % 10}", *row[1:3], hour(i // 10), row[4]]
            for i, row in enumerate(synthetic_rows(stations=120, steps=1))]
    write_csv("in.csv", rows)
    fit("-exclude", write_csv("x.csv", [["B1", hour(3)], ["B2", ""]], ["station", "time"]))
    assert info("m.kpi")["metadata"]["READINGS"] == 120 - 1 - 12


@pytest.mark.parametrize("flags, table, says", [
    ("-exclude x.csv", "id,day\n007,2024-03-01", "the columns station and time"),
    ("-exclude x.csv", "station,time\n007,2024-03-01\n007,soon", "line 3"),
    ("-exclude x.csv -suspects x.csv", "station,time\n007,", "input"),
    ("-exclude x.csv", "station,time\n" + "".join(f"{i},\n" for i in range(30)), "too few"),
    ("-exclude none.csv", "", "none.csv"),
    ("-suspects m.kpi", "", "both m.kpi"),
    ("-suspects s.csv -screen off", "", "no suspects"),
    ("-screen maybe", "", "warn, drop or off")])
def test_refusals(rows, flags, table, says):
    Path("x.csv").write_text(table)
    assert says in refusal("fit", "-overwrite", *WGS84, *flags.split(), "in.csv", "m.kpi")
    assert Path("x.csv").read_text() == table and not Path("m.kpi").exists()
