"""gdal_kpi preview. In a ramp from blue to red, a map's pixels can be read back as values."""
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import rasters
import support
from rasters import read
from support import gdal_kpi, hour, refusal

LOW, HIGH = 0, 25.5


def preview(model, *flags):
    gdal_kpi("preview", "-overwrite", "-ramp", "0000ff,ff0000", "-range", LOW, HIGH, "-width", 800,
             *flags, model, "out.png", env={"GDAL_DRIVER_PATH": "disable"})
    return read("out.png").astype(int)


def patches(picture):
    """The values in each patch of the ramp's colours, in reading order: the legend, then maps."""
    red, green, blue = picture
    labels, _ = ndimage.label((green == 0) & (abs(red + blue - 255) <= 1))
    values = LOW + red / 255 * (HIGH - LOW)
    found = [np.where(labels[box] == index + 1, values[box], np.nan)
             for index, box in enumerate(ndimage.find_objects(labels))]
    return [patch for patch in found if np.isfinite(patch).sum() > 500]


@pytest.mark.parametrize("flags, hours", [
    ([], range(6)), (["-steps", "6,1-2", "-columns", 1], [5, 0, 1]),
    (["-time", f"{hour(0.5)}, {hour(4.25)}"], [0.5, 4.25])])
def test_the_chosen_times_are_drawn_under_a_legend(small_model, flags, hours):
    picture = preview(small_model, *flags)
    legend, *maps = patches(picture)
    assert picture.shape[2] == 800
    rasters.assert_same(legend[0], np.linspace(LOW, HIGH, legend.shape[1]), 0.15)
    expected = [np.nanmean(read(small_model, TIME=hour(step), SIZE="200,200")) for step in hours]
    rasters.assert_same([np.nanmean(values) for values in maps], expected, 0.05)


@pytest.mark.parametrize("flags, options", [
    (["-aggregate", "max", "-tstep", "PT2H"], {"AGGREGATE": "max", "TIME_STEP": "PT2H"}),
    (["-aggregate", "mean", "-time", f"{hour(1)}/{hour(2)}"],
     {"AGGREGATE": "mean", "TIME": f"{hour(1)}/{hour(2)}"}),
    (["-smooth", "-oo", "EXTENT=11,46,13,47"], {"EXACT": "NO", "EXTENT": "11,46,13,47"})])
def test_the_maps_are_the_drivers_bands(small_model, flags, options):
    maps = patches(preview(small_model, *flags))[1:]
    rasters.assert_same([np.nanmean(values) for values in maps],
                        np.nanmean(read(small_model, SIZE="200,200", **options), axis=(1, 2)), 0.05)


def test_a_map_has_true_proportions_and_a_dot_on_each_station(tmp_path):
    border = rasters.write_polygon(tmp_path / "box.geojson", [(9, 44), (15, 44), (15, 49), (9, 49)])
    model = rasters.fit(tmp_path, support.synthetic_rows(), "-border", border)
    values = patches(preview(model, "-steps", 1))[1]
    rows, columns = values.shape
    assert columns / rows == pytest.approx(6 * np.cos(np.radians(46.5)) / 5, rel=0.01)
    for _, lon, lat, *_ in support.synthetic_rows(steps=1):
        assert np.isnan(values[int((49 - lat) / 5 * rows), int((lon - 9) / 6 * columns)])
    assert np.isnan(values).mean() < 0.02


def test_each_map_is_dated(small_model):
    """Two instants a minute apart differ in the caption, and hardly elsewhere."""
    first, second = (preview(small_model, "-time", f"2024-03-01T02:0{m}Z") for m in (1, 2))
    rows = np.nonzero((abs(first - second) > 50).any(axis=(0, 2)))[0]
    assert 0 < rows.max() - rows.min() < 12


@pytest.mark.parametrize("title", ["", "Température °C 气温 %s\n", "long " * 3000])
def test_any_title_leaves_the_rest_alone(small_model, title):
    plain = preview(small_model, "-steps", 1)
    titled = preview(small_model, "-steps", 1, "-title", title)
    rows, columns = np.nonzero((plain != titled).any(axis=0))
    assert rows.max() < 40 and columns.max() < 500


def test_heights_can_be_given(tmp_path):
    rows = [[*row[:4], 20 - (row[1] - 10), (row[1] - 10) * 100 + row[2]]
            for row in support.synthetic_rows(steps=1)]
    model = rasters.fit(tmp_path, rows, "-zfield", "value", "-elevfield", "elev",
                        columns=[*support.COLUMNS, "elev"])
    assert "-dem <raster>" in refusal("preview", model, "out.png")
    assert "-dem <raster>" in refusal("style", "-animation", "film.qlr", model)
    rasters.write_dem("dem.tif", lambda x, y: 0 * x + 900, (9, 44, 15, 49), 0.5)
    assert np.nanmean(patches(preview(model, "-dem", "dem.tif"))[1]) == pytest.approx(
        np.nanmean(read(model, DEM="dem.tif")), abs=0.06)


@pytest.mark.parametrize("flags, advice", [
    (["-steps", 7], "1-6"), (["-steps", "3-2"], "1-6"), (["-steps", ""], "1-6"),
    (["-steps", ",".join(["1-6"] * 17)], "at most 100"), (["-time", "noon"], "ISO 8601"),
    (["-time", "2025"], hour(5)), (["-time", hour(1), "-steps", 1], "only one"),
    (["-width", 10], "from 400"), (["-columns", 1.5], "whole number"),
    (["-width", 10000, "-columns", 1], "too large"), (["-dem", "dem.tif"], "Leave it out")])
def test_a_refusal_leaves_no_file(small_model, flags, advice):
    assert advice in refusal("preview", *flags, small_model, "out.png")
    assert not list(Path().iterdir())


def test_the_output_must_be_a_new_png(small_model):
    assert ".png" in refusal("preview", small_model, "out.jpg")
    Path("out.png").write_text("mine")
    assert "-overwrite" in refusal("preview", small_model, "out.png")
    assert Path("out.png").read_text() == "mine"
