"""`sample` over polygons, beside closed forms and fine rasters that GDAL masks. All synthetic."""
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr

import rasters
from maps import box, crs, fit, raster, ring, write_border
from support import gdal_kpi, hour, read_csv, refusal, synthetic_rows, write_csv

REGION = (10, 57, 18, 63)
STEPS = 8  # enough for a linear model to be averaged by weights
SIDE = 576  # so that the edges of the boxes are those of pixels
SHAPES = [f"POLYGON({ring([(11, 57.5), (17, 58), (13, 62.8)])})",
          f"POLYGON({box(11, 58, 17, 62)},{ring([(12, 58.5), (16, 59), (14, 61.5)])})",
          f"MULTIPOLYGON(({box(10.5, 57.5, 11.5, 58)}),({box(16.5, 62, 17.5, 62.5)}))",
          f"POLYGON({ring([(11, 58), (11.3, 58), (17, 62), (16.7, 62)])})",
          f"POLYGON({ring([(8, 59), (13, 56), (14, 60)])})"]


def waves(lon, lat, step):
    noise = np.sin(1e4 * lon + 1e3 * step) / 3
    return 3 * np.sin(lon + step / 2) + 2 * np.cos(1.3 * lat) + (lat - 60) + noise


def fit_region(*flags, field=waves, region=REGION, steps=STEPS):
    west, south, east, north = region
    outline = [(west, south), (east, south), (east, north - 1), (west + 3, north), (west, north)]
    fit(synthetic_rows(50, steps, region, field), "-border",
        write_border(f"POLYGON({ring(outline)})"), *flags)


def means(shapes, *flags, epsg=4326):
    """The values and the coverages, as (polygon, row)."""
    write_border(*shapes, epsg=epsg, path="zones.geojson")
    gdal_kpi("sample", "-overwrite", *flags, "m.kpi", "zones.geojson", "out.csv")
    rows = read_csv("out.csv")
    return [np.array([float(row[key] or "nan") for row in rows]).reshape(len(shapes), -1)
            for key in ("value", "coverage")]


def moved(text, source, target):
    shape = ogr.CreateGeometryFromWkt(text)
    shape.AssignSpatialReference(crs(source))
    shape.Segmentize(shape.Boundary().Length() / 500)
    shape.TransformTo(crs(target))
    return shape


def true_area(text):
    return moved(text, "EPSG:4326", "EPSG:6933").Area()


def masked_means(shapes, *options, circular=False, target="EPSG:4326"):
    """The same from a fine raster. `target`, its CRS, is geographic or keeps areas."""
    view = raster(f"SIZE={SIDE},{SIDE}", *options)
    bands = view.ReadAsArray().reshape(-1, SIDE, SIDE)
    _, width, _, _, _, height = view.GetGeoTransform()
    areas = np.full((SIDE, SIDE), -width * height)
    if target == "EPSG:4326":
        north = rasters.centres(view)[1]
        areas[:] = [[true_area(f"POLYGON({box(0, y + height / 2, width, y - height / 2)})")]
                    for y in north.tolist()]
    values, coverages = [], []
    for text in shapes:
        mask = gdal.GetDriverByName("MEM").Create("", SIDE, SIDE)
        mask.SetGeoTransform(view.GetGeoTransform())
        mask.SetSpatialRef(crs("EPSG:3857"))  # any, as long as the layer's is the same
        source = write_border(moved(text, "EPSG:4326", target).ExportToWkt(), epsg=3857,
                              path="mask.geojson")
        gdal.Rasterize(mask, source, burnValues=[1])
        inside = mask.ReadAsArray() > 0
        pixels = np.exp(1j * np.radians(bands[:, inside])) if circular else bands[:, inside]
        weights = areas[inside] * np.isfinite(pixels)
        mean = np.nansum(pixels * weights, 1) / weights.sum(1)
        values.append(np.degrees(np.angle(mean)) if circular else mean)
        coverages.append(weights.sum(1) / true_area(text))
    return np.array(values), np.array(coverages)


def assert_agree(flags=(), options=(), share=0.003, **keywords):
    """To a share of the means' own range."""
    values, coverages = means(SHAPES, *flags)
    expected, covered = masked_means(SHAPES, *options, **keywords)
    misses = (values - expected + 180) % 360 - 180
    assert abs(misses).max() < share * np.ptp(expected)
    rasters.assert_same(coverages, covered, 0.01)
    return values, coverages


@pytest.mark.parametrize("flags, field", [
    ([], waves),
    (["-method", "mesh"], waves),
    (["-min", -1, "-max", 2], lambda *at: np.clip(waves(*at), -1, 2)),
    (["-kind", "rain"], lambda *at: max(waves(*at), 0)),
    (["-kind", "log"], lambda *at: np.exp(waves(*at) / 2)),
    (["-kind", "direction"], lambda *at: 15 * waves(*at) % 360)])
def test_means_agree_with_a_masked_raster_at_60_north(flags, field):
    fit_region(*flags, field=field)
    circular = "direction" in flags
    values, coverages = assert_agree(circular=circular)
    assert (coverages[0] == 1).all() and (coverages[-1] < 0.9).all()
    assert not circular or 0 <= values.min() < 20 and 340 < values.max() < 360
    assert_agree(["-tstep", "PT50M"], ["TIME_STEP=PT50M"], circular=circular)
    assert_agree(["-aggregate", "mean"], ["AGGREGATE=mean"], 0.01, circular=circular)


@pytest.mark.parametrize("flags, options", [
    (["-smooth"], ["EXACT=NO"]),
    (["-quantity", "rate"], ["QUANTITY=rate"]),
    (["-quantity", "gradient_y"], ["QUANTITY=gradient_y"]),
    (["-aggregate", "sum", "-tstep", "PT2H"], ["AGGREGATE=sum", "TIME_STEP=PT2H"]),
    (["-aggregate", "max", "-tstep", "PT2H"], ["AGGREGATE=max", "TIME_STEP=PT2H"])])
def test_flags_mean_what_the_open_options_do(flags, options):
    fit_region(steps=2 * STEPS if "-aggregate" in flags else STEPS)
    assert_agree(flags, options, 0.01)


def height(lon, lat):
    return 600 + 500 * np.sin(5 * lon) * np.cos(7 * lat)


def write_heights(hours=None):
    """With a lake that has no values, and that drifts if there are several hours."""
    def layer(lon, lat, step):
        lake = (abs(lon - 13 - step / 5) < 0.6) & (abs(lat - 58.3) < 0.4)
        return np.where(lake, -9999, height(lon + step, lat))
    rasters.write_dem("h.tif", lambda x, y: [layer(x, y, step) for step in range(hours or 1)],
                      (9, 56, 19, 64), 0.05, nodata=-9999, names=map(hour, range(hours or 0)))
    return "h.tif"


@pytest.mark.parametrize("varies", [False, True])
def test_covariates_count_and_their_gaps_lower_the_coverage(varies):
    fit_region("-covariate", f"h={write_heights(STEPS if varies else None)}",
               field=lambda lon, lat, step: lat - height(lon + step * varies, lat) / 100)
    _, coverages = assert_agree(share=0.005)
    assert (coverages[0] < 0.97).all() and (np.ptp(coverages[1]) > 0) == varies


def test_weights_give_what_pixels_give():
    fit_region("-dem", write_heights(), "-trend", "linear",
               field=lambda lon, lat, step: waves(lon, lat, step) / 5 - height(lon, lat) / 100)
    for flags in [], ["-smooth"]:
        series, single = means(SHAPES, *flags), means(SHAPES, *flags, "-time", hour(3))
        rasters.assert_same(np.array(series)[..., 3:4], np.array(single), 1e-6)


@pytest.mark.parametrize("target", ["EPSG:3035", "+proj=sinu +lon_0=-70 +datum=WGS84"])
def test_a_projected_model_takes_polygons_in_any_crs(target):
    fit_region("-t_srs", target)
    values, coverages = assert_agree(target=target)
    for epsg in 3857, 32633:
        same = means([moved(text, "EPSG:4326", f"EPSG:{epsg}").ExportToWkt() for text in SHAPES],
                     epsg=epsg)
        rasters.assert_same(same[0], values, 0.005)
        rasters.assert_same(same[1], coverages, 0.001)


@pytest.mark.parametrize("target", ["EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:32633"])
def test_areas_are_true_whatever_the_model_is_drawn_in(target):
    """A mean of latitudes leans south. What lies far beyond a projection's zone does no harm."""
    fit_region("-t_srs", target, field=lambda lon, lat, step: lat, steps=1)
    inner, outer, world, far = (f"POLYGON({box(*sides)})" for sides in [
        (11, 58, 17, 62), (11, 20, 12, 60), (-180, -90, 180, 90), (-175, -70, -100, -50)])
    values, coverages = means([inner, outer, world, far])
    north = np.linspace(58.0005, 61.9995, 4000)
    assert values[0, 0] == pytest.approx(np.average(north, weights=np.cos(np.radians(north))),
                                         abs=0.003)
    border = ogr.Open("border.geojson")
    feature = border.GetLayer().GetNextFeature()
    assert coverages[:, 0] == pytest.approx([
        1, true_area(f"POLYGON({box(11, 57, 12, 60)})") / true_area(outer),
        true_area(feature.geometry().ExportToWkt()) / 510_065_622e6, 0], rel=1e-3)
    assert np.isnan(values[3, 0])


@pytest.mark.parametrize("target", ["EPSG:4326", "EPSG:32660"])
def test_a_polygon_crosses_180_degrees_however_it_is_written(target):
    fit_region("-t_srs", target, region=(176, 57, 184, 63))
    values, coverages = means([
        f"POLYGON({box(178, 58, 183, 61)})", f"POLYGON({box(-182, 58, -177, 61)})",
        f"POLYGON({box(178, 58, -177, 61)})",
        f"MULTIPOLYGON(({box(178, 58, 180, 61)}),({box(-180, 58, -177, 61)}))"])
    polar = moved(f"POLYGON({box(178, 58, 183, 61)})", "EPSG:4326", "EPSG:3413").ExportToWkt()
    values = np.vstack([values, means([polar], epsg=3413)[0]])
    assert abs(values - values[0]).max() < 1e-3 and coverages == pytest.approx(1, abs=1e-6)


def test_a_global_model_has_means_across_its_seam_and_around_a_pole():
    fit(synthetic_rows(400, STEPS, (-180, -89, 180, 89),
                       lambda lon, lat, step: np.sin(np.radians(lat)) + step),
        "-border", write_border(f"POLYGON({box(-180, -90, 180, 90)})"))
    cap = moved(f"POLYGON({box(-180, 30, 180, 30.001)})", "EPSG:4326", "EPSG:3413")
    values, coverages = np.concatenate([
        means([f"POLYGON({box(-180, -90, 180, 90)})", f"POLYGON({box(150, 0, -150, 90)})"]),
        means([cap.ConvexHull().ExportToWkt()], epsg=3413)], 1)
    rasters.assert_same(values - np.arange(STEPS), np.repeat([[0], [0.5], [0.75]], STEPS, 1), 0.005)
    assert coverages == pytest.approx(1, abs=1e-6)


def test_a_polygon_of_a_metre_gets_the_value_of_its_place():
    fit_region()
    tiny = [(12, 59, 12.00002, 59.00001), (17, 61, 17.00002, 61.00001)]
    values, coverages = means([f"POLYGON({box(*tiny[0])})",
                               f"MULTIPOLYGON(({box(*tiny[0])}),({box(*tiny[1])}))"])
    series = [rasters.series_at("m.kpi", west + 1e-5, south + 5e-6) for west, south, _, _ in tiny]
    areas = [true_area(f"POLYGON({box(*sides)})") for sides in tiny]
    rasters.assert_same(values, np.array([series[0], np.average(series, 0, areas)]), 1e-5)
    assert (coverages == 1).all()


def test_parts_that_overlap_count_once():
    fit_region()
    values, _ = means([f"MULTIPOLYGON(({box(11, 58, 15, 60)}),({box(13, 58, 17, 60)}))",
                       f"POLYGON({box(11, 58, 17, 60)})"])
    rasters.assert_same(values[0], values[1], 1e-6)


def test_rows_keep_their_order_and_columns_in_every_format():
    fit_region(steps=2)
    expected = means(SHAPES[:2])[0].ravel().tolist()
    write_csv("z.csv", [["a", 12, 58, hour(1), SHAPES[0]], ["none", 12, 58, hour(0), ""],
                        ["b", 12, 58, hour(0), SHAPES[1]]], ["name", "lon", "lat", "date", "WKT"])
    gdal_kpi("sample", "m.kpi", "z.csv", "z_out.csv")
    rows = read_csv("z_out.csv")
    assert list(rows[0]) == ["name", "lon", "lat", "date", "time", "value", "coverage"]
    assert [(row["name"], row["time"], row["coverage"]) for row in rows] == [
        (name, hour(step), "0" if name == "none" else "1")
        for name in ("a", "none", "b") for step in (0, 1)]
    assert [float(row["value"]) for row in rows if row["value"]] == expected

    gdal_kpi("sample", "-tfield", "date", "m.kpi", "z.csv", "z.gpkg")
    output = ogr.Open("z.gpkg")
    features = list(output.GetLayer())
    assert [feature["value"] for feature in features] == [expected[1], None, expected[2]]
    assert features[2].geometry().GetGeometryRef(0).Equals(ogr.CreateGeometryFromWkt(SHAPES[1]))

    assert "give -xfield and -yfield" in gdal_kpi("sample", "m.kpi", "z.csv", "told.csv").stdout
    gdal_kpi("sample", "-overwrite", "-xfield", "lon", "-yfield", "lat", "-tfield", "none",
             "m.kpi", "z.csv", "z_out.csv")
    assert float(read_csv("z_out.csv")[0]["value"]) == pytest.approx(
        rasters.series_at("m.kpi", 12, 58)[0])


def test_the_package_lends_polygons():
    geopandas, package = pytest.importorskip("geopandas"), pytest.importorskip("gdal_kpi")
    fit_region(steps=2)
    frame = geopandas.GeoDataFrame({"name": list("abcde")}, crs="EPSG:4326",
                                   geometry=geopandas.GeoSeries.from_wkt(SHAPES))
    sampled = package.open("m.kpi").sample(frame)
    assert "".join(sampled["name"]) == "aabbccddee"
    rasters.assert_same(sampled[["value", "coverage"]].to_numpy().T,
                        np.reshape(means(SHAPES), (2, -1)), 1e-9)


@pytest.mark.parametrize("shapes, flags, message", [
    (SHAPES, ["-quantity", "stddev", "-smooth"], "the smooth surface"),
    (SHAPES, ["-elevfield", "part"], "no column can give it"),
    ([SHAPES[0], "POINT(12 58)"], [], "feature 1: the geometry is POINT, among polygons"),
    ([SHAPES[0], "LINESTRING(12 58,13 59)"], [], "LINESTRING, among polygons"),
    ([moved(SHAPES[0], "EPSG:4326", "EPSG:32633").ExportToWkt()], [], "true CRS with -a_srs")])
def test_what_has_no_meaning_is_refused(small_model, shapes, flags, message):
    assert message in refusal("sample", *flags, small_model, write_border(*shapes), "out.csv")
    assert not Path("out.csv").exists()
