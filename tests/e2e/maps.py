"""Small inputs for `gdal_kpi fit`, and what GDAL then reads from the model."""
import json
from pathlib import Path

import support

import numpy as np
from osgeo import gdal, ogr, osr


def crs(text):
    reference = osr.SpatialReference()
    reference.SetFromUserInput(text)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def project(x, y, source, target):
    return osr.CoordinateTransformation(crs(source), crs(target)).TransformPoint(x, y)[:2]


def ring(points):
    return "(" + ",".join(f"{float(x)!r} {float(y)!r}" for x, y in [*points, points[0]]) + ")"


def box(west, south, east, north):
    return ring([(west, south), (east, south), (east, north), (west, north)])


def write_border(*geometries, epsg=4326, path="border.geojson"):
    """One feature for each WKT text."""
    features = [{"type": "Feature", "properties": {"part": index},
                 "geometry": json.loads(ogr.CreateGeometryFromWkt(text).ExportToJson())}
                for index, text in enumerate(geometries)]
    Path(path).write_text(json.dumps({
        "type": "FeatureCollection", "features": features,
        "crs": {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{epsg}"}}}))
    return path


def rows_at(places, field=support.smooth_field, steps=1):
    return [[f"P{index}", x, y, support.hour(step), float(field(x, y, step))]
            for index, (x, y) in enumerate(places) for step in range(steps)]


def fit_arguments(rows, *options, columns=support.COLUMNS, model="m.kpi"):
    support.write_csv("readings.csv", rows or support.synthetic_rows(steps=2), columns)
    assumed = [] if "-a_srs" in options else support.WGS84
    return ["fit", "-overwrite", *assumed, *options, "readings.csv", model]


def fit(rows, *options, **keywords):
    """Fits m.kpi to the rows, or with None to the usual ones, and returns the finished process."""
    return support.gdal_kpi(*fit_arguments(rows, *options, **keywords))


def refused_fit(rows, *options, **keywords):
    arguments = fit_arguments(rows, *options, **keywords)
    before = set(Path().iterdir())
    message = support.refusal(*arguments)
    assert set(Path().iterdir()) == before
    return message


def raster(*open_options, model="m.kpi"):
    return gdal.OpenEx(model, gdal.OF_RASTER, open_options=["DATA_TYPE=Float64", *open_options])


def series_at(x, y):
    """Every band, through the driver, in a pixel centred on the place."""
    view = raster("SIZE=1,1", f"EXTENT={support.box_around(x, y)}")
    return view.ReadAsArray().ravel()


def has_values(*places):
    return [bool(np.isfinite(series_at(x, y)[0])) for x, y in places]


def assert_hits(rows, *options, columns=support.COLUMNS):
    values = support.sample("m.kpi", support.write_csv("points.csv", rows, columns), *options)
    np.testing.assert_allclose(values, [row[4] for row in rows], rtol=0, atol=1e-10)
