"""-covariate and -covfield, in fit, validate and sample. All data are synthetic."""
import json
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

import rasters
from maps import box, fit, refused_fit, write_border
from support import (COLUMNS, WGS84, gdal_kpi, hour, info, read_csv, refusal, sample,
                     synthetic_rows, write_csv)

PLACES = np.random.default_rng(5).uniform((10.8, 45.8), (13.2, 47.2), (12, 2))
LON, LAT = np.meshgrid(np.arange(9.01, 15, 0.02), np.arange(48.99, 44, -0.02))


def pattern(lon, lat, hours=0):
    """Too fine for the stations to see. It is linear in time, so that a mean has a closed form."""
    return 5 + np.sin(7 * lon) * np.cos(6 * lat) + hours / 8 * np.sin(5 * lon + 8 * lat)


def truth(lon, lat, hours=0):
    return lon / 10 + 2 * pattern(lon, lat, hours)


def still_rows(steps=2):
    return synthetic_rows(steps=steps, field=lambda lon, lat, step: truth(lon, lat) + step)


def write_raster(hours=None, path="c.tif", edit=None, dated=hour):
    layers = np.array([pattern(LON, LAT, at) for at in ([0] if hours is None else hours)])
    if edit:
        edit(layers)
    rasters.write_raster(path, layers, (9, 0.02, 0, 49, 0, -0.02), nodata=-9999,
                         names=() if hours is None else map(dated, hours))
    return path


def write_netcdf(hours, units, calendar="standard", per_hour=1):
    """With latitudes that rise, and no grid mapping, as weather models have them."""
    xarray = pytest.importorskip("xarray")
    cells = np.array([pattern(LON, LAT, at)[::-1] for at in hours], "float32")
    xarray.Dataset({"c": (("time", "lat", "lon"), cells)}, {
        "time": ("time", np.multiply(hours, per_hour), {"units": units, "calendar": calendar}),
        "lat": ("lat", LAT[::-1, 0], {"units": "degrees_north"}),
        "lon": ("lon", LON[0], {"units": "degrees_east"})}).to_netcdf("c.nc")
    return "c.nc"


def between_stations(*options):
    """[place, step]"""
    places = write_csv("places.csv", PLACES.tolist(), ["lon", "lat"])
    return sample("m.kpi", places, *options).reshape(len(PLACES), -1)


def expected(hours):
    return truth(PLACES[:, :1], PLACES[:, 1:], np.array(hours))


@pytest.mark.parametrize("warp", [{}, {"dstSRS": "EPSG:32632"}])
def test_a_static_raster_shows_what_the_stations_cannot(warp):
    gdal.Warp("warped.tif", write_raster(), resampleAlg="bilinear", **warp)
    rows = still_rows()
    done = fit(rows, "-covariate", "c=warped.tif")
    assert "Covariate c: " in done.stdout
    [covariate] = info("m.kpi")["covariates"]
    assert (covariate["name"], covariate["varies"], covariate["is_used"]) == ("c", False, True)
    assert between_stations()[:, :1] == pytest.approx(expected([0]), abs=0.08)
    assert sample("m.kpi", "readings.csv") == pytest.approx([row[4] for row in rows], abs=1e-9)


def test_a_cf_grid_is_in_degrees_whatever_its_axes_are_called():
    xarray = pytest.importorskip("xarray")
    xarray.Dataset({"c": (("y", "x"), pattern(LON, LAT))}, {
        "y": ("y", LAT[:, 0], {"units": "degrees_north"}),
        "x": ("x", LON[0], {"units": "degrees_east"})}).to_netcdf("c.nc")
    fit(still_rows(1), "-covariate", "c=c.nc")
    assert between_stations() == pytest.approx(expected([0]), abs=0.05)


@pytest.mark.parametrize("false_easting", [500, 500000])
def test_a_cf_grid_in_km_keeps_its_false_origin(false_easting):
    xarray = pytest.importorskip("xarray")
    utm = gdal.Warp("", write_raster(), format="MEM", dstSRS="EPSG:32632", resampleAlg="bilinear")
    x, y = rasters.centres(utm)
    mapping = dict(grid_mapping_name="transverse_mercator", longitude_of_central_meridian=9.,
                   scale_factor_at_central_meridian=0.9996, latitude_of_projection_origin=0.,
                   false_easting=float(false_easting), false_northing=0.,
                   semi_major_axis=6378137., inverse_flattening=298.257223563)
    axes = {name: (name, np.unique(metres) / 1000,
                   {"units": "km", "standard_name": f"projection_{name}_coordinate"})
            for name, metres in (("x", x), ("y", y))}
    xarray.Dataset({"c": (("y", "x"), utm.ReadAsArray()[::-1], {"grid_mapping": "crs"}),
                    "crs": ((), 0, mapping)}, axes).to_netcdf("c.nc")
    fit(still_rows(1), "-covariate", "c=c.nc")
    assert between_stations() == pytest.approx(expected([0]), abs=0.1)


def test_a_raster_is_embedded_at_its_own_resolution_and_cropped():
    border = write_border(f"POLYGON({box(10, 45, 14, 48)})")
    fit(still_rows(), "-covariate", f"c={write_raster()}", "-border", border, "-outsize", 10, 0)
    assert "embedded as 204 x 154 cells" in gdal_kpi("info", "m.kpi").stdout


def test_a_very_fine_raster_is_averaged():
    gdal.Translate("fine.vrt", write_raster(), width=4500, height=500, resampleAlg="bilinear")
    assert "over 2 x 2 of its cells" in fit(still_rows(), "-covariate", "c=fine.vrt").stdout
    assert between_stations()[:, :1] == pytest.approx(expected([0]), abs=0.08)


@pytest.mark.parametrize("make, words, shift", [
    (lambda: write_raster(range(-2, 9)), "", 0),
    (lambda: write_raster([5, 4, 3, 2, 1, 0]), "", 0),
    (lambda: write_raster([0, 3, 6]), "At 4 steps, c is interpolated", 0),
    (lambda: write_raster(np.arange(0, 6, 0.5)), "At 6 steps, c is the mean of the bands", 0.25),
    (lambda: write_netcdf(range(6), "hours since 2024-03-01"), "", 0),
    (lambda: write_netcdf(range(6), "Minutes Since 2024-2-29 18:00 -06:00", per_hour=60), "", 0),
])
def test_dated_bands_are_brought_to_the_steps(make, words, shift):
    rows = synthetic_rows(field=lambda lon, lat, step: truth(lon, lat, step + shift))
    done = fit(rows, "-covariate", f"c={make()}")
    assert words in done.stdout and "lacks" not in done.stderr
    assert between_stations() == pytest.approx(expected(np.arange(6) + shift), abs=0.05)


def test_each_warped_band_keeps_its_own_holes_and_its_own_date():
    write_raster(range(-254, 6), edit=lambda layers: layers[257].fill(-9999))  # in two batches
    done = fit(synthetic_rows(field=truth), "-covariate", "c=c.tif", "-t_srs", "EPSG:32632")
    assert "no value for any station at 1 of the 6 steps" in done.stderr
    misses = abs(between_stations() - expected(range(6))).max(axis=0)
    assert list(misses < 0.1) == [True, True, True, False, True, True]


def test_another_model_is_a_covariate():
    fit(synthetic_rows(60, field=lambda lon, lat, step: np.sin(2 * lon + step) * np.cos(2 * lat),
                       box=(9, 44, 15, 49), seed=3), "-outsize", 300, 0, model="other.kpi")
    rows = synthetic_rows(12)
    other = sample("other.kpi", write_csv("few.csv", rows))
    fit([row[:4] + [3 * value + 1] for row, value in zip(rows, other)], "-covariate", "c=other.kpi")
    values = between_stations().ravel()
    known = np.isfinite(values)
    assert known.mean() > 0.5
    assert values[known] == pytest.approx(3 * sample("other.kpi", "places.csv")[known] + 1, abs=.05)


@pytest.mark.parametrize("tagg, hours, factor", [("sum", [1.5, 5.5], 4), ("mean", [-.5, 3.5], 1)])
def test_bands_are_gathered_as_the_readings_are(tagg, hours, factor):
    span = np.arange(8) + hours[0] - 1.5
    rows = [row[:3] + [hour(at), truth(row[1], row[2], at)]
            for row in synthetic_rows(steps=1) for at in span]
    fit(rows, "-tstep", "PT4H", "-tagg", tagg, "-covariate", f"c={write_raster(span)}")
    assert between_stations() == pytest.approx(factor * expected(hours), abs=0.05 * factor)
    assert between_stations("-covariate", "c=c.tif") == pytest.approx(between_stations(), abs=0.01)


@pytest.mark.parametrize("tagg, gather", [("sum", np.sum), ("max", np.max), ("min", np.min)])
def test_a_column_is_gathered_like_its_raster(tagg, gather):
    rows = [row[:3] + [hour(at), 2 * pattern(row[1], row[2], at), pattern(row[1], row[2], at)]
            for row in synthetic_rows(steps=1) for at in range(8)]
    without_readings = [["X", 12, 46, hour(0), "", 1], rows[0][:3] + [hour(20), "", 1]]
    fit(rows + without_readings, "-tstep", "PT4H", "-tagg", tagg, "-covfield", "c",
        columns=COLUMNS + ["c"])
    hourly = 2 * pattern(PLACES[:, :1], PLACES[:, 1:], np.arange(8))
    assert between_stations("-covariate", f"c={write_raster(range(8))}") == pytest.approx(
        gather(hourly.reshape(-1, 2, 4), 2), rel=0.01)


@pytest.mark.parametrize("stamp", [0, 12, -8, 5])
def test_a_day_takes_its_own_band_whatever_hour_dates_it(stamp):
    rows = [row[:3] + [hour(24 * day), truth(row[1], row[2], 4 * day)]
            for row in synthetic_rows(steps=1) for day in range(3)]
    raster = write_raster([0, 4, 8], dated=lambda at: hour(6 * at + stamp))
    fit(rows, "-covariate", f"c={raster}")
    assert between_stations() == pytest.approx(expected([0, 4, 8]), abs=0.05)


def test_steps_beyond_the_bands_are_fitted_without_them():
    rows = synthetic_rows(field=truth)
    done = fit(rows, "-covariate", f"c={write_raster(range(4))}")
    assert "c.tif of the covariate c lacks bands for 2 of the 6 steps" in done.stderr
    assert f"first at {hour(4)}" in done.stderr and "any station" not in done.stderr
    assert float(info("m.kpi")["metadata"]["COVARIATE_c_SLOPE"]) == pytest.approx(2, abs=0.05)
    values = between_stations()
    assert values[:, :4] == pytest.approx(expected(range(4)), abs=0.05)
    assert np.isfinite(values).all()
    assert sample("m.kpi", "readings.csv") == pytest.approx([row[4] for row in rows], abs=1e-9)


def test_a_hole_in_a_static_raster_is_one_in_the_map_but_no_station_may_lie_in_it():
    def hole_at(lon, lat):
        return lambda layers: np.putmask(layers[0], np.hypot(LON - lon, LAT - lat) < 0.05, -9999)

    rows = still_rows()
    fit(rows, "-covariate", f"c={write_raster(edit=hole_at(*PLACES[0]))}")
    assert list(np.isnan(between_stations()[:, 0])) == [True] + [False] * 11
    write_raster(edit=hole_at(*rows[0][1:3]))
    assert "c has no value for 1 station (S0)" in refused_fit(rows, "-covariate", "c=c.tif")


def test_a_hole_in_one_band_is_one_in_that_map_and_is_named():
    holed = write_raster(range(6), edit=lambda layers: np.putmask(layers[2], LON < 11.3, -9999))
    done = fit(synthetic_rows(field=truth), "-covariate", f"c={holed}")
    assert "inside the border at 1 step, first for S" in done.stderr and hour(2) in done.stderr
    assert (np.isnan(between_stations()) == (PLACES[:, :1] < 11.3) * (np.arange(6) == 2)).all()


@pytest.mark.parametrize("options", [[], ["-kind", "rain", "-method", "mesh", "-nofill"]])
def test_readings_beyond_a_varying_raster_do_not_spoil_the_map(options):
    write_raster(range(6), edit=lambda layers: np.copyto(layers, -9999, where=LON < 10.7))
    rows = synthetic_rows(field=truth)
    beyond = np.array([row[1] < 10.7 for row in rows])
    done = fit(rows, "-covariate", "c=c.tif", *options)
    assert f"no value for {beyond.sum()} readings, which count as gaps" in done.stdout
    assert between_stations() == pytest.approx(expected(range(6)), abs=0.1)
    assert sample("m.kpi", "readings.csv") == pytest.approx(
        np.where(beyond, np.nan, [row[4] for row in rows]), abs=1e-9, nan_ok=True)
    scores = json.loads(gdal_kpi("validate", "-json", "-folds", 3, *WGS84, "-covariate", "c=c.tif",
                                 *options, "readings.csv").stdout)["spline"]
    assert scores["count"] == (~beyond).sum() and scores["rmse"] < 0.1


def test_a_useless_raster_costs_no_readings():
    def junk(layers):
        layers[:] = np.where(LON < 12, -9999, np.random.default_rng(1).normal(size=layers.shape))

    rows = synthetic_rows(field=truth)
    fit(rows)
    without = between_stations()
    write_raster(range(6), edit=junk)
    assert "gets no weight" in fit(rows, "-covariate", "c=c.tif").stdout
    assert between_stations() == pytest.approx(without, abs=1e-9)


def test_gaps_do_not_flatten_the_slope_of_a_varying_raster():
    def showers(layers):
        for step, layer in enumerate(layers):
            layer[:] = np.sin(7 * LON + 2 * step) * np.cos(6 * LAT - 3 * step)

    def field(lon, lat, step):
        return lon / 10 + 2 * np.sin(7 * lon + 2 * step) * np.cos(6 * lat - 3 * step)

    rows = synthetic_rows(field=field)
    kept = np.random.default_rng(2).random(len(rows)) > 0.25
    fit([row for row, keep in zip(rows, kept) if keep], "-covariate",
        f"c={write_raster(range(6), edit=showers)}")
    assert between_stations() == pytest.approx(field(PLACES[:, :1], PLACES[:, 1:], np.arange(6)),
                                               abs=0.05)


def test_columns_serve_fit_validate_and_sample():
    columns = COLUMNS + ["wet"]
    rows = [row + [pattern(row[1], row[2], index % 6)]
            for index, row in enumerate(synthetic_rows(field=truth))]
    far = [["far", 60, 10, hour(9), 1, 1]]  # it is left out, and so is its step
    border = ["-border", write_border(f"POLYGON({box(10, 45, 14, 48)})")]
    done = fit(far + rows, "-covfield", "c=wet", *border, columns=columns)
    assert "-oo COVARIATES=c=" in done.stdout
    places = write_csv("places.csv", [[*at, hour(4), pattern(*at, 4)] for at in PLACES.tolist()],
                       ["lon", "lat", "time", "c"])
    assert sample("m.kpi", places, "-covfield", "c") == pytest.approx(expected([4])[:, 0], abs=.05)
    assert "add -covfield c or -covariate c=" in refusal("sample", "m.kpi", places, "out.csv")
    assert "serves one instant" in refusal("sample", "-covfield", "c", "-tfield", "none", "m.kpi",
                                           places, "out.csv")
    assert between_stations("-covariate", f"c={write_raster(range(6))}") == pytest.approx(
        expected(range(6)), abs=0.05)

    def rmse(*options):
        printed = gdal_kpi("validate", "-json", "-folds", 3, "-zfield", "value", *WGS84, *border,
                           *options, "readings.csv").stdout
        return json.loads(printed)["spline"]["rmse"]

    assert max(rmse("-covfield", "wet"), rmse("-covariate", "c=c.tif")) < rmse() / 10


def test_the_log_says_how_far_the_raster_misses_stations_with_values_of_their_own():
    rows = [row[:4] + [row[4] + 0.8 * (row[0] == "S3"), pattern(*row[1:3]) + 0.4 * (row[0] == "S3")]
            for row in still_rows()]
    done = fit(rows, "-covfield", "c", "-covariate", f"c={write_raster()}", columns=COLUMNS + ["c"])
    misses = sample("m.kpi", "readings.csv") - [row[4] for row in rows]
    assert read_csv("sampled.csv")[abs(misses).argmax()]["station"] == "S3"
    assert f"by up to {abs(misses).max():.3g}, at station S3." in done.stdout


@pytest.mark.parametrize("make, words", [
    (lambda: "absent.tif", "absent.tif of the covariate c cannot be opened"),
    (lambda: write_raster([100, 101]), "covers no step: its bands run from 2024-03-05T04:00:00Z"),
    (lambda: write_raster([0, 1], dated=lambda at: "red"), "band 1 has no date"),
    (lambda: write_raster([0, 0]), "several bands at 2024-03-01T00:00:00Z"),
    (lambda: write_netcdf([0, 1], "hours since 2024-03-01", "360_day"), "calendar is 360_day"),
    (lambda: write_raster(edit=lambda layers: layers.fill(-9999)), "has no value in the region"),
])
def test_rasters_that_cannot_serve_are_refused_by_name(make, words):
    assert words in refused_fit(None, "-covariate", f"c={make()}")


@pytest.mark.parametrize("options, words", [
    (["-covariate", "c.tif"], "needs <name>=<raster>"),
    (["-covariate", "my c=c.tif"], "letters, digits and _"),
    (["-covariate", "c=c.tif", "-covariate", "C=c.tif"], "both c.tif and c.tif"),
    (["-dem", "c.tif", "-covariate", "elevation=c.tif"], "for the covariate elevation"),
    (["-kind", "wind"], "auto, plain, rain, log or direction"),
    (["-trend", "cubic"], "auto, none or linear"),
])
def test_mistakes_are_named(options, words):
    write_raster()
    assert words in refused_fit(None, *options)


def test_a_raster_is_never_replaced_by_an_output():
    fit(still_rows(), "-covariate", f"c={write_raster()}")
    before = Path("c.tif").read_bytes()
    assert "would replace the input" in refusal(
        "sample", "-overwrite", "-of", "CSV", "-covariate", "c=c.tif", "m.kpi", "readings.csv",
        "c.tif")
    assert Path("c.tif").read_bytes() == before
