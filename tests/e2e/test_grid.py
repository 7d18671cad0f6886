"""-like and -tap, a site's own grid, and the coordinate epoch."""
import numpy as np
import pytest
from osgeo import gdal

from maps import assert_hits, box, crs, fit, raster, refused_fit, rows_at, write_border
from rasters import write_raster
from support import extent, gdal_kpi, info, refusal, sample, synthetic_rows, write_csv

UTM = (600000, 1250, 0, 5250000, 0, -2500)


def write_like(transform=UTM, reference="EPSG:32632", size=(160, 80)):
    write_raster("like.tif", np.zeros(size[::-1]), transform, reference)
    return "like.tif"


@pytest.mark.parametrize("transform, reference, size", [
    (UTM, "EPSG:32632", (160, 80)),
    (UTM, "EPSG:32632+5773", (160, 80)),
    ((-1, 2, 0, 91, 0, -2), "EPSG:4326", (180, 91)),
    ((370.1, 0.1, 0, 47.7, 0, -0.1), "EPSG:4326", (30, 20)),
])
def test_like_gives_that_grid_with_a_value_in_every_cell(transform, reference, size):
    fit(None, "-like", write_like(transform, reference, size))
    model = raster()
    assert (model.GetGeoTransform(), model.RasterXSize, model.RasterYSize) == (transform, *size)
    assert model.GetSpatialRef().IsSame(crs(reference.partition("+")[0]))
    assert np.isfinite(model.ReadAsArray()).all()


def test_a_border_masks_the_grid_of_like():
    fit(None, "-like", write_like(), "-border", write_border(f"POLYGON({box(11, 46, 12, 47)})"))
    assert raster().GetGeoTransform() == UTM
    assert np.isfinite(raster().ReadAsArray()).mean() == pytest.approx(77 * 111 / 200 ** 2, abs=.01)


@pytest.mark.parametrize("like, options, words", [
    ({}, ["-tr", 1, 1], "-like sets the whole grid"),
    ({}, ["-t_srs", "EPSG:3857"], "different CRSs"),
    ({"transform": (6e5, 1e3, 50, 5.25e6, 50, -1e3)}, [], "rotated"),
    ({"transform": (1e5, 10, 0, 4e6, 0, -10)}, [], "the raster like.tif holds no station"),
])
def test_like_is_refused_where_it_cannot_hold(like, options, words):
    assert words in refused_fit(None, "-like", write_like(**like), *options)


@pytest.mark.parametrize("seed", range(3))
def test_tap_aligns_the_cells_as_gdalwarp_does(seed):
    random = np.random.default_rng(seed)
    width, height = random.uniform(0.05, 0.3, 2).round(3).tolist()
    bounds = (np.array([-4, -3, -1, -0.5]) + random.uniform(-0.4, 0.4, 4)).tolist()
    rows = synthetic_rows(steps=1, box=(-4, -3, -1, -0.5))
    fit(rows, "-te", *bounds, "-tr", width, height, "-tap")
    peer = gdal.Warp("", "m.kpi", format="MEM", outputBounds=bounds, xRes=width, yRes=height,
                     targetAlignedPixels=True)
    assert extent(raster()) == pytest.approx(extent(peer), abs=1e-12)
    assert "add -tr" in refused_fit(None, "-tap")


def test_a_site_has_a_grid_of_its_own_for_its_border_its_dem_and_its_points():
    places = [*np.random.default_rng(1).uniform(-200, 1200, (20, 2)).round(1).tolist(),
              [99, 99], [999, 999], [-99, -99], [99.9, 99.9]]
    rows = rows_at(places, lambda x, y, step: x / 100 + y / 300)
    write_raster("dem.tif", np.arange(400).reshape(20, 20) % 7, (-500, 100, 0, 1500, 0, -100), None)
    columns = ["station", "x", "y", "time", "value"]
    fit(rows, "-a_srs", "local", "-dem", "dem.tif", "-border",
        write_border(f"POLYGON({box(-300, -300, 1300, 1300)})"), columns=columns)
    assert raster().GetSpatialRef().IsLocal() and extent(raster()) == (-300, -300, 1300, 1300)
    assert_hits(rows, columns=columns)
    for x, y in places[-4:]:
        alone = write_csv("one.csv", [[x, y]], ["x", "y"])
        assert sample("m.kpi", alone) == pytest.approx([x / 100 + y / 300], abs=1e-9)


def test_the_coordinate_epoch_is_kept():
    points = gdal.OpenEx(str(write_csv("in.csv", synthetic_rows(steps=1))), open_options=[
        "X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "KEEP_GEOM_COLUMNS=NO"])
    gdal.VectorTranslate("in.gpkg", points, options="-a_srs EPSG:9000 -a_coord_epoch 2021.3")
    gdal_kpi("fit", "in.gpkg", "m.kpi")
    assert info("m.kpi")["metadata"]["COORDINATE_EPOCH"] == 2021.3
    assert raster().GetSpatialRef().GetCoordinateEpoch() == 2021.3


def test_geocentric_positions_are_refused_since_x_and_y_alone_are_no_place(small_model):
    points = gdal.OpenEx(str(write_csv("in.csv", synthetic_rows(steps=1))), open_options=[
        "X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "KEEP_GEOM_COLUMNS=NO"])
    gdal.VectorTranslate("in.gpkg", points, options="-dim XYZ -s_srs EPSG:4326 -t_srs EPSG:4978")
    assert "geocentric" in refusal("fit", "-t_srs", "EPSG:4326", "in.gpkg", "m.kpi")
    assert "geocentric" in refusal("sample", small_model, "in.gpkg", "out.csv")
