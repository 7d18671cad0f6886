"""Opens models through the plugin, for the tests of the driver and its clients."""
import support  # first, since it tells GDAL where the plugin is

import json

import numpy as np
import pytest
from osgeo import gdal, osr

gdal.UseExceptions()


def open_model(path, flags=gdal.OF_RASTER, **options):
    return gdal.OpenEx(str(path), flags, open_options=[f"{k}={v}" for k, v in options.items()])


def read(path, **options):
    """All bands, as (time, y, x)."""
    dataset = open_model(path, **options)
    return dataset.ReadAsArray().reshape(-1, dataset.RasterYSize, dataset.RasterXSize)


def refusal(path, **options):
    """The error with which GDAL must refuse to open the model."""
    with pytest.raises(RuntimeError) as error:
        open_model(path, **options)
    return str(error.value)


def series_at(path, x, y, **options):
    """All bands at a pixel centred on the place."""
    box = support.box_around(x, y)
    return read(path, EXTENT=box, SIZE="1,1", DATA_TYPE="Float64", **options).ravel()


def bands(dataset):
    return [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]


def dates(dataset):
    return [band.GetDescription() for band in bands(dataset)]


def centres(dataset):
    left, width, _, top, _, height = dataset.GetGeoTransform()
    return (left + (np.arange(dataset.RasterXSize) + 0.5) * width,
            top + (np.arange(dataset.RasterYSize) + 0.5) * height)


def fit(folder, rows, *flags, columns=support.COLUMNS):
    readings = support.write_csv(folder / "readings.csv", rows, columns)
    support.gdal_kpi("fit", "-q", "-overwrite", *support.WGS84, *flags, readings,
                     folder / "model.kpi")
    return folder / "model.kpi"


def write_polygon(path, *rings):
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[*r, r[0]] for r in rings]}))
    return path


def write_raster(path, cells, transform, crs="EPSG:4326", nodata=None, names=(),
                 data_type=gdal.GDT_Float32):
    """A GeoTIFF of cells by (y, x) or (band, y, x). It is on disk, and left open for changes."""
    cells = np.array(cells, ndmin=3)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), *cells.shape[::-1], data_type)
    dataset.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetSpatialRef(reference)
    for band, layer in zip(bands(dataset), cells):
        if nodata is not None:
            band.SetNoDataValue(nodata)
        band.WriteArray(layer)
    for band, name in zip(bands(dataset), names):
        band.SetDescription(name)
    dataset.FlushCache()
    return dataset


def write_dem(path, height, box, cell, epsg=4326, **options):
    """The same of height(x, y), over the box (west, south, east, north)."""
    west, south, east, north = box
    x, y = np.meshgrid(np.arange(west + cell / 2, east, cell),
                       np.arange(north - cell / 2, south, -cell))
    return write_raster(path, height(x, y), (west, cell, 0, north, 0, -cell), f"EPSG:{epsg}",
                        **options)


def assert_same(actual, expected, tolerance=0):
    """Equal values, with NaN in the same places and not everywhere."""
    assert np.shape(actual) == np.shape(expected) and np.isfinite(expected).any()
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=True)
