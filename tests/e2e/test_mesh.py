"""-method mesh: the paper's result, and the layouts that trouble a triangulation."""
import json
import sys

import numpy as np
import pytest

import support
from osgeo import gdal, ogr

SHANXI = support.ROOT / "samples" / "shanxi"
BOX = [(10, 45), (14, 45), (14, 48), (10, 48)]


def fit_arguments(readings, border, model, *options):
    return ["fit", "-method", "mesh", *support.WGS84, "-border", border, *options, readings, model]


@pytest.fixture(scope="module")
def shanxi(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shanxi")
    (folder / "readings.csv").write_bytes((SHANXI / "readings.csv").read_bytes())
    done = support.gdal_kpi(*fit_arguments(folder / "readings.csv", SHANXI / "border.geojson",
                                           folder / "model.kpi", "-stages", folder / "stages.gpkg"))
    assert done.stderr == ""
    return folder


def test_the_sample_is_what_its_generator_writes(tmp_path):
    support.run(sys.executable, SHANXI / "generate.py", "again.csv")
    assert (tmp_path / "again.csv").read_bytes() == (SHANXI / "readings.csv").read_bytes()


def test_the_papers_error_with_no_more_control_points(shanxi):
    readings = np.array([float(row["value"]) for row in support.read_csv(shanxi / "readings.csv")])
    assert len(readings) == 98 * 72
    values = support.sample(shanxi / "model.kpi", shanxi / "readings.csv")
    assert np.abs(values - readings).max() <= 9.95e-14
    counts = support.info(shanxi / "model.kpi")["metadata"]
    u, v, t = map(int, counts["CONTROL_POINTS"].split("x"))
    assert t == 74 and u * v * t <= 41 * 45 * 74


@pytest.mark.parametrize("instant, before, after", [
    ("2017-10-15T04:35:00Z", "2017-10-15T04", "2017-10-15T05"),
    ("2017-10-15T14:00:00Z", "2017-10-15T14", "2017-10-15T14"),
    ("2017-10-16T10:15:00Z", "2017-10-16T10", "2017-10-16T11"),
])
def test_the_papers_instants_keep_to_the_readings_around_them(shanxi, instant, before, after):
    near = [float(row["value"]) for row in support.read_csv(shanxi / "readings.csv")
            if row["time"].startswith((before, after))]
    values = gdal.OpenEx(str(shanxi / "model.kpi"), open_options=[f"TIME={instant}"]).ReadAsArray()
    slack = 0.15 * np.ptp(near)
    assert np.nanmin(values) == pytest.approx(min(near), abs=slack)
    assert np.nanmax(values) == pytest.approx(max(near), abs=slack)


def shapes(path, layer=0):
    source = ogr.Open(str(path))
    return [feature.GetGeometryRef().Clone() for feature in source.GetLayer(layer)]


def test_the_stages_fit_together(shanxi):
    stages = shanxi / "stages.gpkg"
    [polygon], [border] = shapes(stages, "simplified_border"), shapes(SHANXI / "border.geojson")
    assert polygon.IsValid() and polygon.Contains(border)
    vertices = polygon.GetGeometryRef(0).GetPoints()
    features = [point.GetPoint_2D() for point in shapes(stages, "border_features")]
    assert len(features) >= 10 and set(features) <= set(vertices)
    mesh = shapes(stages, "mesh")
    assert sum(triangle.Area() for triangle in mesh) == pytest.approx(polygon.Area())
    distinct_u = []
    for layer in ("parameters", "parameters_perturbed"):
        square = shapes(stages, layer)
        assert len(square) == len(mesh)
        assert sum(triangle.Area() for triangle in square) == pytest.approx(1)
        distinct_u.append(len({u for shape in square
                               for u, _ in shape.GetGeometryRef(0).GetPoints()}))
    assert distinct_u[1] < distinct_u[0] / 2


def star(vertices, centre=(12, 46.5), radius=1.5, roughness=0.001):
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    reach = radius * (1 - roughness * np.random.default_rng(vertices).random(vertices))
    return (np.c_[np.cos(angles), np.sin(angles)] * reach[:, None] + centre).tolist()


def scattered(count, seed=1):
    return np.random.default_rng(seed).uniform(BOX[0], BOX[2], (count, 2))


def cluster(count, centre, spread):
    return np.random.default_rng(count).normal(centre, spread, (count, 2))


def along(start, end, count):
    return np.linspace(start, end, count)


def lattice(west, south, east, north, side):
    return np.concatenate(along(along((west, south), (east, south), side),
                                along((west, north), (east, north), side), side))


def write_case(polygons, places):
    """Two steps of a smooth field with noise. Returns the readings, by station and step."""
    rings = [[[*ring, ring[0]] for ring in polygon] for polygon in polygons]
    with open("border.geojson", "w") as file:
        json.dump({"type": "MultiPolygon", "coordinates": rings}, file)
    noise = np.random.default_rng(0).normal(0, 0.3, (len(places), 2))
    values = support.smooth_field(places[:, :1], places[:, 1:], np.arange(2)) + noise
    support.write_csv("readings.csv", [
        [f"S{index}", *places[index].tolist(), support.hour(step), value]
        for (index, step), value in np.ndenumerate(values)])
    return values


LAYOUTS = {
    "rectangle": ([[BOX]], scattered(40)),
    "hole": ([[BOX, star(12, radius=0.8)]], scattered(40)),
    "islands": ([[star(9, (10.8, 45.8), 0.8)], [star(7, (13.2, 47.3), 0.6)],
                 [star(3, (13.9, 45.1), 0.02)]], scattered(80)),
    "sliver": ([[[(10, 45), (14, 47.97), (13.97, 48)]]], along((11, 45.75), (13.8, 47.85), 12)),
    "100000 vertices": ([[star(100_000)]], scattered(60)),
    "on the border": ([[BOX]], np.r_[BOX, along((11, 45), (13, 45), 5), scattered(10)]),
    "lattice": ([[BOX]], lattice(10, 45, 14, 48, 9)),
    "line": ([[BOX]], along((10.5, 46), (13.5, 46), 25)),
    "short line": ([[BOX]], np.r_[along((12, 46), (12.05, 46.02), 50), scattered(4)]),
    "10 m apart": ([[BOX]], np.r_[scattered(30), scattered(8) + (0, 9e-5)]),
    "tight cluster": ([[BOX]], np.r_[scattered(20), cluster(100, (11, 47), 0.002)]),
    "one key": ([[star(6, radius=0.1)]], np.r_[[(12, 46.5)], scattered(10)]),
    "400 stations": ([[BOX]], scattered(400)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_hard_layouts_are_hit_and_mapped_without_ringing(layout):
    polygons, places = LAYOUTS[layout]
    readings = write_case(polygons, places)
    support.gdal_kpi(*fit_arguments("readings.csv", "border.geojson", "m.kpi"),
                     "-tr", 0.013, 0.017)
    [border] = shapes("border.geojson")
    prepared = border.CreatePreparedGeometry()
    inside = np.array([prepared.Intersects(ogr.CreateGeometryFromWkt(f"POINT({lon!r} {lat!r})"))
                       for lon, lat in places.tolist()])
    values = support.sample("m.kpi", "readings.csv").reshape(readings.shape)
    assert inside.any() and np.abs(values - readings)[inside].max() <= 5e-14

    model = gdal.Open("m.kpi")
    mask = gdal.GetDriverByName("MEM").Create("", model.RasterXSize, model.RasterYSize)
    mask.SetProjection(model.GetProjection())
    mask.SetGeoTransform(model.GetGeoTransform())
    gdal.Rasterize(mask, "border.geojson", burnValues=[1])
    for band, step in zip(model.ReadAsArray(), readings.T):
        assert (np.isfinite(band) != mask.ReadAsArray()).sum() <= 2
        slack = 0.25 * np.ptp(step)
        assert step.min() - slack <= np.nanmin(band) and np.nanmax(band) <= step.max() + slack


def test_a_surface_that_cannot_follow_the_kriging_warns():
    places = lattice(10, 45, 14, 48, 9).tolist()
    chessboard = [[*place, (-1) ** index] for index, place in enumerate(places)]
    support.write_csv("readings.csv", chessboard, ["lon", "lat", "value"])
    done = support.gdal_kpi("fit", "-method", "mesh", *support.WGS84, "-density", 1, "-variogram",
                            "exponential:range=10:nugget=0", "readings.csv", "m.kpi")
    assert "the surface rings" in done.stderr and "-method patch" in done.stderr
    assert support.info("m.kpi")["metadata"]["MAX_STRAY"] > 0.25


@pytest.mark.parametrize("places, options, words", [
    (scattered(2501), [], "at most 2500; use the method patch (-method patch)"),
    (along((10, 45), (14, 48), 900), [], "too tightly clustered"),
    (scattered(700), ["-density", 20], "lower the density (-density)"),
])
def test_what_is_beyond_the_method_is_refused(tmp_path, places, options, words):
    write_case([[BOX]], places)
    assert words in support.refusal(*fit_arguments("readings.csv", "border.geojson", "m.kpi", "-q",
                                                   *options))
    assert not (tmp_path / "m.kpi").exists()
