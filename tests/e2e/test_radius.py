"""-radius ends the map at a distance on the ground from the nearest station."""
import numpy as np
import pytest

import maps
import support

EARTH = 6371  # km; the ellipsoid differs by less than the 1% that the tests allow


def km_to_nearest(points, stations):
    (lon, lat), (east, north) = np.radians(points).T[..., None], np.radians(stations).T
    cosines = np.sin(lat) * np.sin(north) + np.cos(lat) * np.cos(north) * np.cos(lon - east)
    return EARTH * np.arccos(cosines.max(1).clip(-1, 1))


def assert_ends_at(radius, stations, points, is_inside=True):
    values = support.sample("m.kpi", support.write_csv("at.csv", points.tolist(), ["lon", "lat"]),
                            *support.WGS84)
    far = km_to_nearest(points, stations) / radius
    wanted, is_clear = (far < 1) & is_inside, abs(far - 1) > 0.01
    assert 0.05 < wanted.mean() < 0.95
    np.testing.assert_array_equal(np.isfinite(values)[is_clear], wanted[is_clear])


@pytest.mark.parametrize("corners, count, radius, flags", [
    ([[10, 60], [12, 61]], 20, 12, []), ([[10, 60], [12, 61]], 20, 12, ["-t_srs", "EPSG:3857"]),
    ([[10, 60], [11, 60.5]], 3000, 8, []), ([[179, -1], [181, 1]], 20, 25, []),
    ([[-180, 86], [180, 89.5]], 20, 130, [])], ids=["degrees", "Mercator", "dense", "180", "pole"])
def test_the_map_has_values_just_within_the_radius(corners, count, radius, flags):
    random = np.random.default_rng(1)
    stations = random.uniform(*corners, (count, 2))
    maps.fit(maps.rows_at(stations), "-radius", radius, *flags)
    points = random.uniform(*(np.array(corners) + [[-0.4], [0.4]]), (2000, 2))
    assert_ends_at(radius, stations, points)


def test_a_border_is_cut_down_and_the_raster_keeps_its_extent():
    random = np.random.default_rng(2)
    stations = random.uniform([10, 45], [12, 46], (20, 2))
    maps.write_border(f"POLYGON({maps.box(9, 44, 11, 47)})")
    maps.fit(maps.rows_at(stations), "-radius", 15, "-border", "border.geojson")
    points = random.uniform([9.5, 44.5], [12, 46.5], (2000, 2))
    assert_ends_at(15, stations, points, points[:, 0] < 11)
    assert support.extent(maps.raster()) == pytest.approx((9, 44, 11, 47), abs=0.01)


@pytest.mark.parametrize("radius, cause", [(0, "a distance in km"), (50000, "give it in km")])
def test_a_radius_that_cannot_be_is_refused(radius, cause):
    assert cause in maps.refused_fit(None, "-radius", radius)
