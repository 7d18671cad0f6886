"""Borders, hulls, and the turn of longitude."""
import math
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from maps import (assert_hits, box, fit, has_values, project, raster, refused_fit, ring,
                  rows_at, series_at, write_border)
from support import extent, hour, info, smooth_field, synthetic_rows

AROUND = f"POLYGON({box(10, 45, 14, 48)})"


def on_globe(lon, lat, step):
    return 10 * math.cos(math.radians(lat)) * math.sin(math.radians(lon + 30)) + lat / 9


def pacific_rows():
    rows = synthetic_rows(steps=1, box=(176, -20, 184, -14))
    return [[name, lon - 360 * (lon > 180), *rest] for name, lon, *rest in rows]


def test_holes_islands_and_overlapping_features():
    fit(None, "-border", write_border(f"POLYGON({box(10, 45, 12.5, 48)},{box(11, 46, 11.5, 47)})",
                                      f"POLYGON({box(12, 45, 13, 48)})",
                                      f"MULTIPOLYGON(({box(13.5, 46, 14, 47)}))", "POINT(0 0)"))
    assert has_values((10.5, 46), (12.25, 46), (13.7, 46.5)) == [True] * 3
    assert has_values((11.2, 46.5), (13.2, 46.5), (9.9, 46)) == [False] * 3


def test_a_bow_tie_keeps_both_its_halves():
    done = fit(None, "-border", write_border("POLYGON((10 45,14 48,14 45,10 48,10 45))"))
    assert "Mended 1 invalid polygon" in done.stdout
    assert has_values((10.5, 46.5), (13.5, 46.5), (12, 47.5)) == [True, True, False]


def test_edges_keep_their_course_in_another_crs():
    fit(None, "-border", write_border(AROUND), "-t_srs", "EPSG:3035")
    near_edge = [project(12, lat, "EPSG:4326", "EPSG:3035") for lat in (45.0001, 44.9999)]
    assert has_values(*near_edge) == [True, False]
    fit(None, "-border", write_border(f"POLYGON({box(6e5, 5e6, 9e5, 5.3e6)})", epsg=32632))
    near_edge = [project(7.5e5, y, "EPSG:32632", "EPSG:4326") for y in (5e6 + 10, 5e6 - 10)]
    assert has_values(*near_edge) == [True, False]


def test_a_border_of_many_vertices_is_kept_whole():
    angles = np.linspace(0, 2 * np.pi, 100000, endpoint=False)
    radii = 1.4 + 0.1 * np.cos(50 * angles)
    outline = np.column_stack([12 + radii * np.cos(angles), 46.5 + radii * np.sin(angles)])
    fit(None, "-border", write_border(f"POLYGON({ring(outline.tolist())})"))
    view = raster()
    area = np.isfinite(view.GetRasterBand(1).ReadAsArray()).sum() * view.GetGeoTransform()[1] ** 2
    assert area == pytest.approx(np.pi * np.mean(radii ** 2), rel=1e-3)


def test_layer_and_features_of_the_border_can_be_picked():
    write_border(AROUND, f"POLYGON({box(14, 45, 20, 48)})")
    gdal.VectorTranslate("two.gpkg", "border.geojson", layerName="first")
    gdal.VectorTranslate("two.gpkg", "border.geojson", layerName="second", accessMode="update")
    assert "first, second with -border_layer" in refused_fit(None, "-border", "two.gpkg")
    fit(None, "-border", "two.gpkg", "-border_layer", "second", "-border_where", "part = 0")
    assert extent(raster())[::2] == (10, 14)


def test_a_closed_line_without_a_crs_is_a_border():
    Path("line.csv").write_text(f'id,WKT\n1,"LINESTRING{box(10, 45, 14, 48)}"\n')
    assert "no CRS" in fit(None, "-border", "line.csv").stdout
    assert extent(raster())[::2] == (10, 14)


@pytest.mark.parametrize("geometry, words", [
    (f"POLYGON({box(20, 45, 24, 48)})", "holds no station: it spans x 20 to 24"),
    (f"POLYGON({box(45, 10, 48, 14)})", "would hold 30 with x and y swapped"),
    (f"POLYGON({box(6e5, 5e6, 9e5, 5.3e6)})", "its true CRS"),
    ("POINT(12 46)", "holds no polygon"),
    ("POLYGON((10 45,12 46,14 47,10 45))", "encloses no area"),
])
def test_useless_borders_are_refused(geometry, words):
    assert words in refused_fit(None, "-border", write_border(geometry))


def test_without_a_border_nothing_is_drawn_far_from_the_stations():
    rows = synthetic_rows(steps=1)
    assert fit(rows, "-te", 10, 45, 30, 60).stderr == ""
    assert has_values((12, 46.5), (14.6, 46.5), (25, 55)) == [True, False, False]
    assert_hits(rows)


@pytest.mark.parametrize("method", ["patch", "mesh"])
@pytest.mark.parametrize("places, epsg", [
    ([(10 + i, 45 + i) for i in range(4)], 4326),
    ([(10, 45 + i / 4) for i in range(6)], 4326),
    ([(10 + i % 4, 45 + i // 4) for i in range(16)], 4326),
    ([(5e5 + i % 3 / 2, 7e6 + i // 3 / 2) for i in range(9)], 32632),
], ids=["diagonal", "meridian", "lattice", "one metre"])
def test_degenerate_layouts_give_a_map(places, epsg, method):
    rows = rows_at(places)
    fit(rows, "-a_srs", f"EPSG:{epsg}", "-method", method, "-xfield", "lon", "-yfield", "lat")
    assert_hits(rows, "-xfield", "lon", "-yfield", "lat")
    values, band = [row[4] for row in rows], raster().ReadAsArray()
    assert min(values) - np.ptp(values) < np.nanmin(band) < np.nanmax(band)
    assert np.nanmax(band) < max(values) + np.ptp(values)


def test_longitudes_from_0_to_360_give_the_usual_raster():
    rows = synthetic_rows(steps=1, box=(250, 35, 256, 40))
    fit(rows, "-border", write_border(f"POLYGON({box(-110, 35, -104, 40)})"))
    assert extent(raster())[::2] == (-110, -104)
    assert_hits(rows)
    fit(rows)
    assert -111 < extent(raster())[0] < -109
    fit(rows, "-txe", 250, 256)
    assert extent(raster())[::2] == (250, 256) and np.isfinite(raster().ReadAsArray()).mean() > 0.5


@pytest.mark.parametrize("geometries, epsg", [
    ([f"POLYGON({box(176, -20, 180, -14)})", f"POLYGON({box(-180, -20, -176, -14)})"], 4326),
    ([f"POLYGON({box(176, -20, -176, -14)})"], 4326),
    ([f"POLYGON({box(176, -20, 184, -14)})"], 4326),
    ([f"POLYGON({box(2.89e6, -2.26e6, 3.79e6, -1.56e6)})"], 3832),
    ([], None),
], ids=["split", "short way", "past 180", "projected", "hull"])
def test_a_region_across_180_degrees_is_one_compact_raster(geometries, epsg):
    rows = pacific_rows()
    fit(rows, *(["-border", write_border(*geometries, epsg=epsg)] if geometries else []))
    assert extent(raster())[::2] == pytest.approx((176, 184), abs=0.6)
    assert has_values((180, -17), (179.99, -17), (180.01, -17)) == [True] * 3
    assert_hits(rows)


def assert_full_turn_without_seam(lat):
    assert extent(raster())[::2] == (-180, 180)
    assert series_at(180 - 1e-7, lat) == pytest.approx(series_at(-180 + 1e-7, lat), abs=1e-5)


@pytest.mark.parametrize("pole, border", [(1, None), (-1, None), (1, "projected"), (-1, "circle")])
def test_a_region_over_a_pole_is_a_full_turn(pole, border):
    places = [(lon + lat, pole * lat) for lon in range(-240, 100, 40) for lat in (72, 78, 84)]
    rows = rows_at(places + [(0, pole * 90)], on_globe)
    if border == "projected":
        write_border(f"POLYGON({box(-2.1e6, -2.1e6, 2.1e6, 2.1e6)})", epsg=3995)
    else:
        write_border(f"POLYGON({ring([(lon, -70) for lon in range(-175, 180, 10)])})")
    fit(rows, *(["-border", "border.geojson"] if border else []))
    assert_full_turn_without_seam(pole * 80)
    assert has_values((33, pole * 89.9), (33, pole * 55)) == [True, False]
    assert_hits(rows)


@pytest.mark.parametrize("options", [[], ["-border", "border.geojson"]])
def test_stations_around_the_globe_give_a_full_turn(options):
    rows = synthetic_rows(80, 1, (-180, -70, 180, 70), on_globe)
    write_border(f"POLYGON({box(-180, -90, 180, 90)})")
    fit(rows, *options)
    assert_full_turn_without_seam(10)
    assert_hits(rows)


@pytest.mark.parametrize("other, options", [(-180, []), (180 + 1e-13, ["-t_srs", "EPSG:3832"])])
def test_stations_that_fall_on_one_place_are_averaged(other, options):
    twins = [["east", 180, -17, hour(0), 8], ["west", other, -17, hour(0), 12]]
    assert "averaged" in fit(pacific_rows() + twins, *options).stderr.lower()
    assert info("m.kpi")["stations"] == 31
    assert_hits([["both", 180, -17, hour(0), 10]])


def test_overseas_stations_are_left_out_with_their_steps():
    near = synthetic_rows(steps=2) + [["next door", 15, 46, hour(0), 12]]
    overseas = [["island", -61, 16, hour(step), 30] for step in (-1, 0, 5)]
    fit(near, "-border", write_border(AROUND))
    without = raster().ReadAsArray()
    account = fit(overseas + near, "-border", "border.geojson").stdout
    assert "1 station (island): far outside" in account and "2 steps" in account
    np.testing.assert_array_equal(raster().ReadAsArray(), without)
    assert "(island), far from all the others" in fit(overseas + near).stderr


def test_a_small_border_keeps_the_network_around_it():
    rows = synthetic_rows(steps=1) + [["town", 12, 46.5, hour(0), smooth_field(12, 46.5, 0)]]
    fit(rows, "-border", write_border(f"POLYGON({box(11.99, 46.49, 12.01, 46.51)})"))
    assert info("m.kpi")["stations"] == 31
