"""gdal_kpi.address() and /vsikpi/, against the driver in the same process."""
import rasters  # first, since it tells GDAL where the plugin is

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

import gdal_kpi
import support
from gdal_kpi import gdal_names
from support import ROOT, run

KEPT = sorted((ROOT / "tests" / "formats").glob("*/*.kpi"))


@pytest.fixture
def virtual(monkeypatch):
    """Opens a model as a GDAL without the driver would."""
    monkeypatch.setattr(gdal_names, "_has_driver", lambda gdal: False)
    return lambda path, **options: gdal.Open(gdal_kpi.address(path, **options))


def labels(band):
    return (band.GetDescription(), band.GetUnitType(), band.GetMetadata(), band.GetMetadata("KPI"),
            str(band.GetNoDataValue()), band.DataType, band.GetOverviewCount())


def assert_alike(tiff, native):
    assert (tiff.GetDriver().ShortName, native.GetDriver().ShortName) == ("GTiff", "KPI")
    assert tiff.GetGeoTransform() == native.GetGeoTransform()
    assert tiff.GetSpatialRef().IsSame(native.GetSpatialRef())
    assert tiff.GetSpatialRef().GetCoordinateEpoch() == native.GetSpatialRef().GetCoordinateEpoch()
    area = {"AREA_OR_POINT": "Area"}
    assert {**area, **tiff.GetMetadata()} == {**area, **native.GetMetadata()}
    assert tiff.GetMetadata("KPI") == native.GetMetadata("KPI")
    assert list(map(labels, rasters.bands(tiff))) == list(map(labels, rasters.bands(native)))
    np.testing.assert_array_equal(tiff.ReadAsArray(), native.ReadAsArray())
    ours, theirs = rasters.bands(tiff)[-1], rasters.bands(native)[-1]
    for level in range(theirs.GetOverviewCount()):
        np.testing.assert_array_equal(ours.GetOverview(level).ReadAsArray(),
                                      theirs.GetOverview(level).ReadAsArray())


@pytest.mark.parametrize("options", [
    {}, {"SIZE": "1,1"}, {"SIZE": "256,256", "AGGREGATE": "mean"}, {"SIZE": "257,3"},
    {"SIZE": "300,30", "NODATA": "-9999.1", "EXTENT": "8,44,16,49"},
    {"SIZE": "30,700", "DATA_TYPE": "Float64", "QUANTITY": "stddev", "BAND_LABELS": "NO"},
    {"SIZE": "40,30", "TIME_STEP": "PT2H", "AGGREGATE": "max"},
    {"SIZE": "40,30", "TIME": f"{support.hour(1)}/{support.hour(3)}", "TIME_STEP": "PT20M"}],
    ids=str)
def test_it_shows_what_the_driver_shows(virtual, small_model, options):
    assert_alike(virtual(small_model, **options), rasters.open_model(small_model, **options))


@pytest.mark.parametrize("model", KEPT, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_kept_files(virtual, model):
    assert_alike(virtual(model, SIZE="30,20"), rasters.open_model(model, SIZE="30,20"))


@pytest.mark.parametrize("crs", ["EPSG:3035", "+proj=laea +lat_0=46 +lon_0=12 +R=6371000",
                                 "+proj=eqearth +datum=WGS84", "EPSG:4807"])
def test_any_name_and_crs(virtual, small_model, crs):
    model = 'Zürich {a} 50%41 | "b"?.kpi'
    support.gdal_kpi("fit", *support.WGS84, "-t_srs", crs, "-units", "<a&amp;b>\"",
                     small_model.with_name("readings.csv"), model)
    assert_alike(virtual(model, SIZE="30,20"), rasters.open_model(model, SIZE="30,20"))


@pytest.mark.parametrize("has_driver", [True, False])
def test_a_name_gives_back_its_parts(small_model, monkeypatch, has_driver):
    monkeypatch.setattr(gdal_names, "_has_driver", lambda gdal: has_driver)
    path = str(Path(shutil.copy(small_model, 'a\\"b:{c}%20.kpi')).resolve())
    name = gdal_kpi.address(path, time=support.hour(2), size=(4, 3))
    assert name.startswith("KPI:" if has_driver else "/vsikpi/")
    assert gdal_names.parse(name) == (path, ["SIZE=4,3", f"TIME={support.hour(2)}"])
    assert gdal.Open(name).ReadAsArray().shape == (3, 4)


def test_any_range_of_bytes_is_part_of_one_file(virtual, small_model):
    name = virtual(small_model, size=(300, 20)).GetDescription()
    file, size = gdal.VSIFOpenL(name, "rb"), gdal.VSIStatL(name).size
    whole = gdal.VSIFReadL(1, size + 1, file)
    assert len(whole) == size and gdal.VSIFEofL(file)
    random = np.random.default_rng(1)
    for start, count in (size ** random.random((200, 2))).astype(int).tolist():
        gdal.VSIFSeekL(file, start, 0)
        assert gdal.VSIFReadL(1, count, file) == whole[start:start + count]
    gdal.VSIFCloseL(file)


def test_threads_read_at_once(virtual, small_model):
    name = virtual(small_model, size=(300, 200)).GetDescription()
    with ThreadPoolExecutor(4) as pool:
        sums = set(pool.map(lambda _: gdal.Open(name).ReadAsArray().tobytes(), range(8)))
    assert len(sums) == 1


def test_refusals_name_the_cause(virtual, small_model):
    with pytest.raises(gdal_kpi.Error, match="AGGREGATE"):
        virtual(small_model, aggregate="most")
    with pytest.raises(gdal_kpi.Error, match="absent.kpi"):
        virtual("absent.kpi")
    with pytest.raises(RuntimeError, match="too many for a TIFF"):
        gdal.VSIFOpenL(gdal_kpi.address(small_model, size=(10 ** 7, 10 ** 7)), "rb")
    with pytest.raises(RuntimeError):
        gdal.Open(gdal_kpi.address(small_model), gdal.GA_Update)


def test_rasterio_needs_no_driver_and_hears_no_warning(small_model):
    done = run(sys.executable, "-c", f"""if True:
        import gdal_kpi, logging, numpy, rasterio, rioxarray
        logging.basicConfig(level=logging.WARNING)
        name = gdal_kpi.address({str(small_model)!r}, size=(30, 20))
        numpy.save("maps.npy", rioxarray.open_rasterio(name).transpose("time", "y", "x"))
        with rasterio.open(name) as dataset:
            (dataset.stats if hasattr(dataset, "stats") else lambda: dataset.statistics(1))()
        """, env={"GDAL_DRIVER_PATH": "disable"})
    assert "WARNING" not in done.stderr
    np.testing.assert_array_equal(np.load("maps.npy"), rasters.read(small_model, SIZE="30,20"))
    assert not list(small_model.parent.glob("*.aux.xml"))
