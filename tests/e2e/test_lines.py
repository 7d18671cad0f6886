"""Lines with a value as readings, and -border_value. All data are synthetic."""
import re

import numpy as np
import pytest
from osgeo import gdal

from support import gdal_kpi, info, refusal, sample, write_csv

LOCAL = ["-a_srs", "local"]
ANGLES = np.linspace(0, 2 * np.pi, 50, endpoint=False) + 0.01


def bowl(x, y):
    return 10 - (x ** 2 + y ** 2) / 1000


def circle(radius, vertices=90, ragged=0, z=""):
    angles = np.arange(vertices + 1) % vertices * 2 * np.pi / vertices
    reach = radius + ragged * (np.arange(vertices + 1) % 2)
    return ",".join(f"{x} {y} {z}" for x, y in zip(reach * np.cos(angles), reach * np.sin(angles)))


def write_contours(**drawing):
    return write_csv("lines.csv", [[bowl(radius, 0), f"LINESTRING ({circle(radius, **drawing)})"]
                                   for radius in (20, 50, 75, 100)], ["depth", "WKT"])


def write_lake(times=("2024-01-01",), **drawing):
    write_csv("shore.csv", [["lake", f"POLYGON (({circle(100, **drawing)}))"]], ["name", "WKT"])
    places = np.random.default_rng(1).uniform(-45, 45, (30, 2))
    write_csv("boat.csv", [[x, y, time, bowl(x, y)] for x, y in places for time in times],
              ["x", "y", "time", "depth"])
    return [*LOCAL, "-border", "shore.csv", "boat.csv"]


def around(radius):
    places = np.transpose([radius * np.cos(ANGLES), radius * np.sin(ANGLES)])
    return sample("m.kpi", write_csv("ring.csv", places, ["x", "y"]))


def fit(*arguments):
    """The number of points that stand for the lines."""
    log = gdal_kpi("fit", "-overwrite", *arguments, "m.kpi").stdout
    return int(re.search(r"Took (\d+) points along", log).group(1))


@pytest.mark.parametrize("name, options", [
    ("lines.csv", ""), ("lines.gpkg", "-nlt MULTILINESTRING"), ("lines.shp", ""),
    ("curves.gpkg", "-nlt COMPOUNDCURVE"), ("z.gpkg", "-zfield depth -dim XYZ -select WKT")])
def test_contours_give_the_surface_between_them(name, options):
    if name != write_contours():
        source = gdal.OpenEx("lines.csv", open_options=["AUTODETECT_TYPE=YES"])
        gdal.VectorTranslate(name, source, options=options or "-select depth")
    fit(*LOCAL, name)
    for radius in 35, 50, 90:
        assert around(radius) == pytest.approx(bowl(radius, 0), abs=0.15)
    assert info("m.kpi")["kind"] == "plain"


def test_a_lines_z_may_vary_along_it():
    write_csv("lines.csv", [[y, f"LINESTRING Z (-60 {y} {y - 60},60 {y} {y + 60})"]
                            for y in (-60, 0, 60)], ["id", "WKT"])
    fit(*LOCAL, "-zfield", "geometry.z", "-z_multiply", 2, "lines.csv")
    assert around(40) == pytest.approx(80 * (np.cos(ANGLES) + np.sin(ANGLES)), abs=0.5)


def test_how_a_line_is_drawn_does_not_weigh():
    assert fit(*LOCAL, write_contours(vertices=4000, ragged=0.5)) == pytest.approx(
        fit(*LOCAL, write_contours(vertices=40)), rel=0.15)
    assert fit(*write_lake(vertices=4000, ragged=0.5), "-border_value", 0) == pytest.approx(
        fit(*write_lake(), "-border_value", 0), rel=0.15)


@pytest.mark.parametrize("times", [["2024-01-01"], ["2024-01-01", "2024-02-01"]])
def test_a_shore_is_at_zero_at_all_times_and_makes_no_rain(times):
    fit(*write_lake(times), "-border_value", 0)
    assert info("m.kpi")["kind"] == "plain"
    for radius in 30, 80, 99:
        assert around(radius) == pytest.approx(bowl(radius, 0), abs=0.3)
    assert sample("m.kpi", "boat.csv") == pytest.approx(
        np.loadtxt("boat.csv", delimiter=",", skiprows=1, usecols=3), abs=1e-9)


def test_a_border_in_degrees_has_its_value_in_another_crs():
    write_csv("shore.csv", [["lake", "POLYGON ((10 60,12 60,12 61,10 61,10 60))"]], ["name", "WKT"])
    write_csv("boat.csv", [[10.8, 60.4, 9], [11.2, 60.4, 9], [11, 60.6, 9]], ["lon", "lat", "v"])
    fit("-border", "shore.csv", "-border_value", 2, "-t_srs", "EPSG:32632", "boat.csv")
    edge = write_csv("edge.csv", [[10.005, 60.33], [11.13, 60.997]], ["lon", "lat"])
    assert sample("m.kpi", edge) == pytest.approx(2, abs=0.3)


def test_mistakes_are_named():
    lake = write_lake()
    assert "need a -border" in refusal("fit", *LOCAL, "-border_value", 0, "boat.csv", "m.kpi")
    write_csv("boat.csv", [[500, 0, 1], [500, 9, 2], [509, 0, 3]], ["x", "y", "depth"])
    assert "holds no station" in refusal("fit", *lake, "-border_value", 0, "m.kpi")
    assert "POLYGON" in refusal("fit", *LOCAL, write_csv(
        "mixed.csv", [[1, "LINESTRING (0 0,1 1)"], [2, "POLYGON ((0 0,1 1,1 0,0 0))"]],
        ["depth", "WKT"]), "m.kpi")


def test_python_takes_lines_and_a_value_on_the_border():
    pandas, wkt = pytest.importorskip("pandas"), pytest.importorskip("shapely.wkt")
    import gdal_kpi as package
    write_lake()
    lines = pandas.read_csv(write_contours())[:3]
    frame = pandas.DataFrame({"depth": lines.depth, "geometry": lines.WKT.map(wkt.loads)})
    package.fit(frame, "m.kpi", a_srs="local", border="shore.csv", border_value=0)
    assert around(90) == pytest.approx(bowl(90, 0), abs=0.15)
