"""What rasterio and rioxarray make of a model through the plugin."""
import numpy as np
import pytest
import rasterio
import rioxarray

from rasters import assert_same, read
from support import hour


@pytest.mark.parametrize("options, hours", [({}, range(6)), ({"TIME": hour(0.25)}, [0.25]),
                                            ({"TIME_STEP": "PT150M"}, [0, 2.5, 5])])
def test_rioxarray_has_a_time_coordinate(small_model, options, hours):
    maps = rioxarray.open_rasterio(small_model, SIZE="40,30", **options)
    assert maps.name == "temperature" and maps.dims == ("time", "y", "x")
    assert [time.isoformat() + "Z" for time in maps.time.values] == [hour(step) for step in hours]
    assert_same(maps.values, read(small_model, SIZE="40,30", **options))


def test_without_labels_rioxarray_can_save_one_step(small_model):
    maps = rioxarray.open_rasterio(small_model, SIZE="40,30", BAND_LABELS="NO")
    assert (maps.long_name, maps.units) == ("temperature", "degC")
    maps.isel(time=1).rio.to_raster("step.tif")
    assert_same(read("step.tif"), read(small_model, SIZE="40,30", TIME=hour(1)))


def test_rasterio_reads_masked_and_downsampled(small_model):
    with rasterio.open(small_model) as dataset:
        assert dataset.descriptions[2] == hour(2) and dataset.crs.to_epsg() == 4326
        masked = dataset.read(3, out_shape=(30, 40), masked=True)
    expected = read(small_model, SIZE="40,30")[2]
    assert np.array_equal(masked.mask, np.isnan(expected))
    assert_same(masked.data, expected, 1e-5)
