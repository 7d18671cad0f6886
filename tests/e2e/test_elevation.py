"""-elevfield and -dem, in fit and in sample."""
import numpy as np
import pytest
from osgeo import gdal

import rasters
from maps import assert_hits, box, fit, raster, refused_fit, series_at, write_border
from support import COLUMNS, hour, info, refusal, sample, synthetic_rows, write_csv

WITH_HEIGHTS = COLUMNS + ["elev"]
LAPSE = -0.0065


def terrain(lon, lat):
    return 1500 + 1000 * np.sin(5 * lon) * np.cos(4 * lat)


def temperature(lon, lat, step):
    return 20 + step + (lon - 12) / 10 + LAPSE * terrain(lon, lat)


def write_dem(cell=0.01, void=None, bounds=(9, 44, 15, 49), lift=0, path="dem.tif"):
    def height(lon, lat):
        return np.where(void(lon, lat) if void else False, -9999, terrain(lon, lat) + lift)
    rasters.write_dem(path, height, bounds, cell, nodata=-9999)
    return path


def mountain_rows(with_heights=False):
    rows = synthetic_rows(steps=2, field=temperature)
    return [row + [terrain(row[1], row[2])] for row in rows] if with_heights else rows


@pytest.mark.parametrize("dem_crs", ["EPSG:4326", "EPSG:32632"])
def test_dem_alone_shows_the_mountains_and_is_exact_at_stations(dem_crs):
    gdal.Warp("warped.tif", write_dem(), dstSRS=dem_crs, resampleAlg="bilinear")
    rows = mountain_rows()
    fit(rows, "-dem", "warped.tif", "-outsize", 300, 0)
    assert info("m.kpi")["has_heights"]
    for lon, lat in (11.3, 46.1), (12.2, 47.1), (12.9, 46.4):
        assert series_at(lon, lat)[1] == pytest.approx(temperature(lon, lat, 1), abs=0.05)
    for row in rows[::2]:
        assert series_at(row[1], row[2])[0] == pytest.approx(row[4], abs=1e-10)


@pytest.mark.parametrize("options", ["-outsize 20 0", "-te 11 46 12 47 -outsize 50 50"])
def test_heights_reach_wherever_the_border_and_the_dem_do(options):
    write_dem(void=lambda lon, lat: (lon < 10.03) | (lat > 47.98), bounds=(9, 45, 14, 49))
    fit(mountain_rows(), "-dem", "dem.tif", "-border",
        write_border(f"POLYGON({box(9.5, 44.5, 14.5, 48.5)})"), *options.split())
    assert np.isfinite(raster("EXTENT=10.03,45,14,47.98", "SIZE=700,700").ReadAsArray()).all()
    assert np.isnan(series_at(9.55, 46)).all()


def test_stations_beyond_the_border_take_the_dem_or_are_left_out():
    rows = mountain_rows() + [["off the dem", 15.5, 46, hour(0), 9]]
    border = write_border(f"POLYGON({box(11, 45.5, 13, 47.5)})")
    done = fit(rows, "-dem", write_dem(), "-border", border)
    assert "(off the dem): outside the border, and without a height" in done.stdout
    assert info("m.kpi")["stations"] == 30
    assert series_at(11.1, 45.6)[0] == pytest.approx(temperature(11.1, 45.6, 0), abs=0.05)
    assert "no height for 1 station (off the dem)" in refused_fit(rows, "-dem", "dem.tif")


def test_a_missing_station_height_needs_the_dem():
    rows = mountain_rows(with_heights=True)
    rows[0][5] = rows[1][5] = ""
    assert "(S0)" in refused_fit(rows, "-elevfield", "elev", columns=WITH_HEIGHTS)
    done = fit(rows, "-elevfield", "elev", "-dem", write_dem(), columns=WITH_HEIGHTS)
    assert "height of 1 station from the DEM" in done.stdout
    assert_hits(rows, "-elevfield", "elev", columns=WITH_HEIGHTS)


def test_sample_takes_heights_from_a_field_or_a_dem():
    rows = mountain_rows(with_heights=True)
    assert "-oo DEM=" in fit(rows, "-elevfield", "elev", columns=WITH_HEIGHTS).stdout
    assert_hits(rows, "-elevfield", "elev", columns=WITH_HEIGHTS)
    points = write_csv("towns.csv", [[12, 46.5, hour(0)]], ["lon", "lat", "time"])
    assert "add -elevfield or -dem" in refusal("sample", "m.kpi", points, "out.csv")
    lifted = sample("m.kpi", points, "-dem", write_dem(lift=1000))
    assert lifted == pytest.approx([temperature(12, 46.5, 0) + 1000 * LAPSE], abs=0.05)


def test_useless_dems_are_refused():
    assert "absent.tif" in refused_fit(None, "-dem", "absent.tif")
    assert "outside" in refused_fit(None, "-dem", write_dem(0.1, bounds=(20, 44, 25, 49)))
    assert "no height in the region" in refused_fit(
        None, "-dem", write_dem(0.1, void=lambda lon, lat: lon > 0))
