"""A pixel is the model at its centre, however it is asked for."""
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr

import rasters
import support
from rasters import assert_same, gdal, open_model, read

OUTLINE = [(10.2013, 45.1), (13.9, 45.3071), (13.6047, 47.9), (12.0031, 47.2), (10.1, 47.8089)]
HOLE = [(11.5, 46.003), (12.5, 46.003), (12.5, 46.5), (11.5, 46.5)]


@pytest.fixture(scope="module", params=["patch", "mesh"])
def model(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    border = rasters.write_polygon(folder / "border.geojson", OUTLINE, HOLE)
    return rasters.fit(folder, support.synthetic_rows(), "-method", request.param, "-border",
                       border, "-outsize", 600, 400, "-name", "t")


@pytest.mark.parametrize("sample, method", [("colorado", "patch"), ("shanxi", "mesh")])
def test_every_reading_inside_the_border_is_returned(sample, method):
    folder = support.ROOT / "samples" / sample
    support.gdal_kpi("fit", "-q", *support.WGS84, "-zfield", "value", "-method", method, "-border",
                     folder / "border.geojson", folder / "readings.csv", "model.kpi")
    stations = defaultdict(list)
    for row in support.read_csv(folder / "readings.csv"):
        stations[float(row["lon"]), float(row["lat"])].append(row)
    times = sorted({row["time"] for rows in stations.values() for row in rows})
    assert [date[:10] for date in rasters.dates(open_model("model.kpi"))] == [t[:10] for t in times]
    source = gdal.OpenEx(str(folder / "border.geojson"))
    feature = source.GetLayer().GetNextFeature()
    checked = 0
    for (lon, lat), rows in stations.items():
        point = ogr.CreateGeometryFromWkt(f"POINT({lon} {lat})")
        if feature.geometry().Contains(point) and len({row["station"] for row in rows}) == 1:
            served = rasters.series_at("model.kpi", lon, lat)
            assert_same([served[times.index(row["time"])] for row in rows],
                        [float(row["value"]) for row in rows], 1e-11)
            checked += 1
    assert checked > len(stations) / 2


@pytest.mark.parametrize("data_type", ["Float32", "Float64"])
def test_any_window_gives_the_same_pixels(model, data_type):
    dataset = open_model(model, DATA_TYPE=data_type)
    whole = dataset.ReadAsArray()
    random = np.random.default_rng(3)
    for _ in range(100):
        (left, top), (right, bottom) = np.sort(random.integers(0, (600, 400), (2, 2)), 0).tolist()
        step = int(random.integers(6))
        part = dataset.GetRasterBand(step + 1).ReadAsArray(left, top, right - left + 1,
                                                           bottom - top + 1)
        np.testing.assert_array_equal(part, whole[step, top:bottom + 1, left:right + 1])
    band = dataset.GetRasterBand(2)
    assert_same(np.vstack([band.ReadAsArray(0, row, 600, 1) for row in range(400)]), whole[1])
    assert_same(dataset.ReadAsArray(450, 100, 1, 1).ravel(), whole[:, 100, 450])
    corner = np.frombuffer(band.ReadBlock(2, 1), whole.dtype).reshape(256, 256)
    assert_same(corner[:144, :88], whole[1, 256:, 512:])


def test_a_smaller_extent_gives_the_same_pixels(model):
    whole = read(model, EXTENT="10,45,14,48", RESOLUTION=0.125, DATA_TYPE="Float64")
    part = read(model, EXTENT="12,45,14,46.5", RESOLUTION=0.125, DATA_TYPE="Float64")
    assert_same(part, whole[:, 12:, 16:])


def test_a_longitude_may_be_a_turn_away(model):
    assert_same(read(model, EXTENT="370,45,374,48", SIZE="32,24"),
                read(model, EXTENT="10,45,14,48", SIZE="32,24"))


def test_any_buffer_gets_the_same_pixels(model):
    dataset = open_model(model)
    whole = dataset.ReadAsArray()
    assert_same(dataset.ReadAsArray(buf_type=gdal.GDT_Float64), whole)
    assert_same(dataset.ReadAsArray(interleave="pixel"), whole.transpose(1, 2, 0))
    assert_same(dataset.ReadAsArray(band_list=[5, 2]), whole[[4, 1]])
    inside = np.isfinite(whole)
    assert_same(dataset.ReadAsArray(buf_type=gdal.GDT_Int16)[inside], whole[inside], 0.5)
    for view in (np.s_[1:401, 5:605], np.s_[:800:2, :1200:2], np.s_[400:0:-1, 600:0:-1]):
        frame = np.zeros((800, 1200), np.float32)
        dataset.GetRasterBand(1).ReadAsArray(buf_obj=frame[view])
        assert_same(frame[view], whole[0])
        assert np.count_nonzero(frame) == whole[0].size


@pytest.mark.parametrize("method", [gdal.GRIORA_NearestNeighbour, gdal.GRIORA_Cubic])
@pytest.mark.parametrize("columns, rows", [(77, 51), (900, 500)])
def test_a_resampled_read_is_evaluated_at_its_own_resolution(model, columns, rows, method):
    dataset = open_model(model, DATA_TYPE="Float64")
    assert_same(dataset.ReadAsArray(buf_xsize=columns, buf_ysize=rows, resample_alg=method),
                read(model, SIZE=f"{columns},{rows}", DATA_TYPE="Float64"), 1e-11)


def test_a_fractional_window_is_honoured(model):
    dataset = open_model(model, EXTENT="10,45,14,48", RESOLUTION=1)
    assert_same(dataset.ReadAsArray(0.5, 0.25, 2.5, 2, buf_xsize=20, buf_ysize=16),
                read(model, EXTENT="10.5,45.75,13,47.75", RESOLUTION=0.125))


def test_an_average_is_of_the_cells_and_not_the_centre(model):
    dataset = open_model(model, TIME=support.hour(0))
    mean = dataset.ReadAsArray(buf_xsize=1, buf_ysize=1, resample_alg=gdal.GRIORA_Average)
    assert mean.item() == pytest.approx(np.nanmean(dataset.ReadAsArray()), rel=1e-5)


def test_overviews_are_the_model_on_coarser_grids(model):
    dataset = open_model(model)
    band = dataset.GetRasterBand(3)
    overviews = [band.GetOverview(index) for index in range(band.GetOverviewCount())]
    assert [(overview.XSize, overview.YSize) for overview in overviews] == [(300, 200), (150, 100)]
    expected = read(model, SIZE="150,100")
    assert_same(overviews[1].ReadAsArray(), expected[2])
    assert_same(overviews[1].GetMaskBand().ReadAsArray(), np.isfinite(expected[2]) * 255)
    assert_same(read(model, OVERVIEW_LEVEL=1), expected)


def test_the_mask_is_the_border_with_its_hole(model):
    dataset = open_model(model)
    burnt = gdal.GetDriverByName("MEM").Create("", 600, 400)
    burnt.SetGeoTransform(dataset.GetGeoTransform())
    burnt.SetSpatialRef(dataset.GetSpatialRef())
    gdal.Rasterize(burnt, str(model.with_name("border.geojson")), burnValues=[255])
    band = dataset.GetRasterBand(1)
    assert band.GetMaskFlags() == gdal.GMF_NODATA
    assert_same(band.GetMaskBand().ReadAsArray(), burnt.ReadAsArray())


def test_a_huge_view_is_read_without_its_full_size_pixels(model):
    dataset = open_model(model, SIZE="10000000,6000000")
    band, expected = dataset.GetRasterBand(1), read(model, SIZE="250,150")[0]
    cached = gdal.GetCacheUsed()
    assert_same(band.ReadAsArray(buf_xsize=250, buf_ysize=150), expected, 1e-5)
    assert_same(band.GetMaskBand().ReadAsArray(buf_xsize=250, buf_ysize=150),
                np.isfinite(expected) * 255)
    assert band.ComputeStatistics(True)[2] == pytest.approx(np.nanmean(expected), abs=0.05)
    assert_same(band.ComputeRasterMinMax(True), (np.nanmin(expected), np.nanmax(expected)), 0.3)
    assert sum(band.GetHistogram(0, 20, 10, approx_ok=True)) > 1000
    assert gdal.GetCacheUsed() == cached


@pytest.mark.parametrize("options", [{}, {"QUANTITY": "rate"}, {"DATA_TYPE": "Float64"},
                                     {"SIZE": "9,5"}, {"SIZE": "40001,3"}])
def test_exact_statistics_belong_to_their_view_and_leave_no_file(model, options):
    dataset = open_model(model, **options)
    band = dataset.GetRasterBand(1)
    values = band.ReadAsArray().astype(float)
    expected = [f(values) for f in (np.nanmin, np.nanmax, np.nanmean, np.nanstd)]
    band.ComputeStatistics(True)
    assert_same(band.GetStatistics(False, True), expected, 1e-11)
    assert_same(band.ComputeStatistics(False), expected, 1e-11)
    assert "STATISTICS_APPROXIMATE" not in band.GetMetadata()
    assert float(band.GetMetadataItem("STATISTICS_VALID_PERCENT")) == pytest.approx(
        100 * np.isfinite(values).mean(), abs=0.01)
    del band, dataset
    assert not list(model.parent.glob("*.aux.xml"))


def test_a_view_outside_the_border_has_no_statistics(model):
    dataset = open_model(model, EXTENT="0,0,1,1")
    with pytest.raises(RuntimeError, match="no valid pixels"):
        dataset.GetRasterBand(1).ComputeStatistics(False)


def test_progress_is_reported_and_can_cancel(model):
    dataset, seen = open_model(model), []
    dataset.ReadRaster(callback=lambda done, *_: seen.append(done) or 1)
    assert seen == sorted(seen) and len(seen) >= 6 and seen[-1] == 1
    gdal.ErrorReset()
    try:
        assert dataset.ReadRaster(callback=lambda *_: 0) is None
    except RuntimeError:
        pass
    assert gdal.GetLastErrorNo() == gdal.CPLE_UserInterrupt


@pytest.mark.parametrize("view", ["...", "2,:,7", "::2,3::7,5::4", "::-1,::-3,::-2", "1:3,100,450"])
def test_the_array_holds_the_bands_and_outlives_its_dataset(model, view):
    array = open_model(model, gdal.OF_MULTIDIM_RASTER).GetRootGroup().OpenMDArray("t")
    expected = eval(f"whole[{view}]", {"whole": read(model)})
    assert_same(array.GetView(f"[{view}]").ReadAsArray(), expected)
    assert_same(array.Transpose([2, 0, 1]).ReadAsArray(), read(model).transpose(2, 0, 1))


@pytest.mark.parametrize("steps", [(1, 0, 0), (0, -2, 0), (1, 0, 3)])
def test_a_step_of_zero_repeats_a_cell(model, steps):
    array = open_model(model, gdal.OF_MULTIDIM_RASTER).GetRootGroup().OpenMDArray("t")
    starts, counts = (1, 100, 450), (2, 3, 4)
    cells = [start + step * np.arange(count) for start, step, count in zip(starts, steps, counts)]
    expected = read(model)[np.ix_(*cells)]
    assert np.isfinite(expected).all()
    assert_same(array.ReadAsArray(list(starts), list(counts), list(steps)), expected)


def test_handles_on_several_threads_agree(model):
    def read_own(index):
        return read(model, SIZE="200,150", QUANTITY=("value", "gradient_x", "stddev")[index % 3])

    with ThreadPoolExecutor(6) as pool:
        for index, result in enumerate(pool.map(read_own, range(24))):
            assert_same(result, read_own(index))


@pytest.mark.parametrize("manner", [{}, {"buf_type": gdal.GDT_Float64}, {"interleave": "pixel"},
                                    {"buf_xsize": 777, "buf_ysize": 555}])
def test_gdal_num_threads_changes_no_bit(model, manner):
    expected = open_model(model, SIZE="900,700").ReadAsArray(**manner)
    gdal.SetConfigOption("GDAL_NUM_THREADS", "3")
    try:
        assert_same(open_model(model, SIZE="900,700").ReadAsArray(**manner), expected)
    finally:
        gdal.SetConfigOption("GDAL_NUM_THREADS", None)


def test_a_cut_file_is_refused(small_model, tmp_path):
    content = small_model.read_bytes()
    for size in (8, 100, 4096, len(content) // 2, len(content) - 1):
        (tmp_path / "cut.kpi").write_bytes(content[:size])
        assert rasters.refusal("cut.kpi").startswith("cut.kpi: ")


def test_an_altered_byte_gives_an_error_and_never_a_wrong_pixel(model, tmp_path):
    content, expected = model.read_bytes(), read(model, SIZE="40,30")
    outcomes = set()
    for offset in np.random.default_rng(5).integers(8, len(content), 150):
        altered = bytearray(content)
        altered[offset] ^= 0x40
        (tmp_path / "altered.kpi").write_bytes(altered)
        try:
            dataset = open_model("altered.kpi", SIZE="40,30")
            for band, pixels in zip(rasters.bands(dataset), expected):
                assert band.ReadRaster() == pixels.tobytes()
                outcomes.add("a sound band")
        except RuntimeError as error:
            assert "altered.kpi" in str(error)
            outcomes.add("an error")
    assert outcomes == {"a sound band", "an error"}


def test_a_newer_format_says_so(small_model, tmp_path):
    content = bytearray(small_model.read_bytes())
    content[8] += 1
    (tmp_path / "newer.kpi").write_bytes(content)
    assert "version 2" in rasters.refusal("newer.kpi")


SERVE = """import locale, sys
from osgeo import gdal
locale.setlocale(locale.LC_ALL, "")
dataset = gdal.OpenEx(sys.argv[1], open_options=[
    "RESOLUTION=0.25", "EXTENT=10.5,45.5,13.5,47.5", "TIME=2024-03-01T00:30:00.5/..",
    "TIME_STEP=PT1.5H"])
band = dataset.GetRasterBand(2)
print(locale.localeconv()["decimal_point"], dataset.GetGeoTransform(), dataset.GetMetadata(),
      band.GetDescription(), band.ReadRaster())
"""


def test_the_locale_and_the_time_zone_change_nothing(small_model, tmp_path):
    if not Path("/usr/share/i18n/locales/de_DE").exists():
        pytest.skip("needs the locales package")
    support.run("localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE")
    plain, german = (support.run(sys.executable, "-c", SERVE, small_model, env=env).stdout
                     for env in ({"LC_ALL": "C", "TZ": "UTC0"},
                                 {"LC_ALL": "de_DE", "LOCPATH": str(tmp_path), "TZ": "NPT-5:45"}))
    assert (plain[0], german[0]) == (".", ",") and plain[1:] == german[1:]
    assert "2024-03-01T02:00:00.500Z" in plain
