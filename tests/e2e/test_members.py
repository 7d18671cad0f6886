"""Quantiles, probabilities, means and members, held against readings that the fit did not see."""
import json

import numpy as np
import pytest

import rasters
import reference_members
import support

FITTED, HIDDEN, STEPS = 30, 60, 120
BOX = (10, 45, 11.4, 46)
RING = [(10, 45), (11.4, 45), (11.4, 46), (10, 46)]
COARSE = {"SIZE": "24,18", "DATA_TYPE": "Float64"}
SIX_HOURS = f"{support.hour(0)}/{support.hour(5)}"
FORMS = {"plain": lambda z: 20 + 3 * z, "log": lambda z: 10 * np.exp(1.5 * z),
         "rain": lambda z: 12 * np.maximum(z - .3, 0) ** 1.4,
         "direction": lambda z: (355 + 40 * z).round(2) % 360}


class World:
    """A Gaussian field with a lasting part, under a kind's link. Only some places are fitted."""

    def __init__(self, folder, kind):
        random = np.random.default_rng(3)
        self.places = random.uniform(BOX[:2], BOX[2:], (FITTED + HIDDEN, 2)).round(4)
        km = np.hypot(*((self.places[:, None] - self.places) * (78, 111)).T)
        root = np.linalg.cholesky(.9 * np.exp(-km / 100) + .1 * np.eye(len(km)))
        field = root @ random.normal(size=(len(km), 1 + STEPS))
        self.values = FORMS[kind](.3 * field[:, :1] + field[:, 1:]).round(3)
        rows = [[f"S{k}", *self.places[k], support.hour(step), self.values[k, step]]
                for k in range(FITTED) for step in range(STEPS)]
        self.border = rasters.write_polygon(folder / "border.json", RING)
        self.model = rasters.fit(folder, rows, "-kind", kind, "-border", self.border)
        self.hidden = self.values[FITTED:]

    def sample(self, *flags, which=slice(FITTED, None)):
        points = support.write_csv("points.csv", self.places[which].tolist(), ["lon", "lat"])
        return support.sample(self.model, points, *flags).reshape(len(self.places[which]), -1)


@pytest.fixture(scope="module")
def worlds(tmp_path_factory):
    return {kind: World(tmp_path_factory.mktemp(kind), kind) for kind in FORMS}


@pytest.mark.parametrize("kind", FORMS)
def test_members_and_quantiles_meet_every_reading(worlds, kind):
    world, fitted = worlds[kind], slice(FITTED)
    for flags in (["-member", 7], ["-quantile", .99], ["-quantity", "mean"]):
        np.testing.assert_allclose(world.sample(*flags, which=fitted), world.values[fitted],
                                   atol=1e-9, rtol=1e-12)
    limit = world.values[:FITTED].max(0)[0]
    chance = world.sample("-quantity", "probability", "-threshold", f">={limit}", which=fitted)
    assert np.array_equal(chance, world.values[fitted] >= limit)


@pytest.mark.parametrize("kind, limit", [("plain", 21), ("log", 20), ("rain", 0), ("rain", 5),
                                         ("direction", 180)])
def test_a_probability_comes_true_as_often_as_it_says(worlds, kind, limit):
    world = worlds[kind]
    chance = world.sample("-quantity", "probability", "-threshold", f">{limit}")
    for low in (0, .2, .5, .8):
        chosen = (chance >= low) & (chance <= low + .3)
        assert abs(((world.hidden > limit) - chance)[chosen].mean()) < .07
    rest = world.sample("-quantity", "probability", "-threshold", f"<={limit}")
    np.testing.assert_allclose(chance + rest, 1, atol=1e-12)


@pytest.mark.parametrize("kind", ["plain", "log"])
def test_quantiles_hold_their_share_of_hidden_readings_and_of_a_member(worlds, kind):
    world = worlds[kind]
    for share in (.1, .5, .9):
        quantile = world.sample("-quantile", share)
        assert (world.hidden < quantile).mean() == pytest.approx(share, abs=.04)
        assert (world.sample("-member", 1) < quantile).mean() == pytest.approx(share, abs=.04)


def test_the_mean_of_logs_is_not_too_low(worlds):
    world = worlds["log"]
    assert (world.hidden / world.sample()).mean() > 1.2
    assert (world.hidden / world.sample("-quantity", "mean")).mean() == pytest.approx(1, abs=.08)


def test_members_have_the_wet_steps_and_storms_that_the_estimate_lacks(worlds):
    world = worlds["rain"]

    def ratios(rain):
        return [(rain >= 1).mean() / (world.hidden >= 1).mean(),
                rain.max(-1).mean() / world.hidden.max(-1).mean()]
    members = np.array([world.sample("-member", n) for n in (1, 2, 3)])
    assert members.min() == 0 and ratios(members) == pytest.approx([1, 1], abs=.1)
    assert ratios(world.sample())[1] < ratios(members)[1] - .05


@pytest.mark.parametrize("kind", FORMS)
def test_a_member_is_the_same_to_the_bit_however_it_is_read(worlds, kind):
    def member(**options):
        return rasters.open_model(worlds[kind].model, **{
            "MEMBER": 4, "TIME": SIX_HOURS, "TIME_STEP": "PT150M", "DATA_TYPE": "Float64",
            "EXTENT": "10,45,11.5,46.125", "SIZE": "384,288", **options})
    whole = member().ReadAsArray()
    rasters.assert_same(member().ReadAsArray(101, 77, 9, 40), whole[:, 77:117, 101:110])
    rasters.assert_same(member(SIZE="128,96").ReadAsArray(), whole[:, 1::3, 1::3])
    rasters.assert_same(member(NUM_THREADS=2).ReadAsArray(), whole)
    x, y = rasters.centres(member())
    point = support.write_csv("point.csv", [[x[200], y[150]]], ["lon", "lat"])
    np.testing.assert_allclose(support.sample(worlds[kind].model, point, "-member", 4, "-time",
                                              SIX_HOURS, "-tstep", "PT150M"),
                               whole[:, 150, 200], rtol=1e-14)
    assert not np.array_equal(member(MEMBER=5).ReadAsArray(), whole, equal_nan=True)


def test_the_errors_of_summaries_are_those_of_the_members_summaries(worlds):
    model, span = worlds["rain"].model, {"TIME": SIX_HOURS, **COARSE}
    members = np.array([rasters.read(model, MEMBER=n, **span) for n in range(1, 20)])
    sums, counts = members.sum(1), np.where(np.isnan(members), np.nan, members > 1).sum(1)
    blank = 0 * sums[0]

    def summary(aggregate, **options):
        return rasters.read(model, AGGREGATE=aggregate, **options, **span)[0]
    rasters.assert_same(summary("sum", MEMBER=3), sums[2], 1e-10)
    for aggregate, options, expected in [
            ("sum", {"QUANTITY": "stddev"}, sums.std(0, ddof=1)),
            ("sum", {"QUANTILE": .9}, np.sort(sums, 0)[17]),
            ("max", {"QUANTITY": "mean"}, members.max(1).mean(0)),
            ("count", {"QUANTITY": "mean", "THRESHOLD": ">1"}, counts.mean(0)),
            ("sum", {"QUANTITY": "probability", "THRESHOLD": ">9"}, (sums > 9).mean(0) + blank),
            ("count", {"QUANTITY": "probability", "THRESHOLD": ">1", "MIN_COUNT": 2},
             (counts >= 2).mean(0) + blank)]:
        rasters.assert_same(summary(aggregate, ENSEMBLE_SIZE=19, **options), expected, 1e-10)
    rasters.assert_same(summary("sum", QUANTITY="mean"),
                        rasters.read(model, QUANTITY="mean", **span).sum(0), 1e-10)


def test_the_error_of_a_mean_over_time_is_the_real_one(worlds):
    world = worlds["plain"]
    flags = ["-aggregate", "mean", "-tstep", "P1D"]
    errors = world.sample(*flags) - world.hidden.reshape(HIDDEN, -1, 24).mean(2)
    stddev = world.sample(*flags, "-quantity", "stddev", "-ensemble_size", 10)
    assert np.sqrt((stddev ** 2).mean() / (errors ** 2).mean()) == pytest.approx(1, abs=.2)


def test_a_mean_direction_errs_the_short_way_round(worlds):
    model, span = worlds["direction"].model, {"TIME": SIX_HOURS, **COARSE}
    vectors = np.exp(1j * np.radians(rasters.read(model, MEMBER=2, **span))).sum(0)
    means = rasters.read(model, MEMBER=2, AGGREGATE="mean", **span)[0]
    rasters.assert_same(means, np.degrees(np.angle(vectors)) % 360, 1e-9)
    assert np.nanmin(means) < 10 and np.nanmax(means) > 350
    assert np.nanmax(rasters.read(model, AGGREGATE="mean", QUANTITY="stddev", **span)) < 40


def test_a_polygon_has_its_members_and_their_spread(worlds, tmp_path):
    model = worlds["plain"].model
    basin = rasters.write_polygon(tmp_path / "basin.json",
                                  [(10.2, 45.2), (10.8, 45.2), (10.8, 45.6), (10.2, 45.6)])
    span = f"{support.hour(0)}/{support.hour(9)}"  # enough steps for weights on the coefficients
    means = np.array([support.sample(model, basin, "-time", span, "-member", n) for n in (1, 2, 3)])
    pixels = rasters.read(model, MEMBER=2, TIME=span, EXTENT="10.2,45.2,10.8,45.6", SIZE="200,200")
    np.testing.assert_allclose(means[1], pixels.mean((1, 2)), atol=.03)
    stddev = support.sample(model, basin, "-time", span, "-quantity", "stddev", "-ensemble_size", 3)
    np.testing.assert_allclose(stddev, means.std(0, ddof=1), atol=1e-9)
    assert .1 < stddev.mean() < .6


@pytest.mark.parametrize("kind, options, remedy", [
    ("rain", {"AGGREGATE": "max"}, "MEMBER=1"), ("log", {"AGGREGATE": "sum"}, "QUANTITY=mean"),
    ("rain", {"AGGREGATE": "count", "THRESHOLD": ">=1"}, "QUANTITY=mean"),
    ("rain", {"AGGREGATE": "max", "QUANTITY": "value"}, ""), ("rain", {"AGGREGATE": "sum"}, ""),
    ("rain", {"AGGREGATE": "max", "MEMBER": 1}, ""), ("log", {"AGGREGATE": "max"}, "")])
def test_a_biased_summary_points_to_the_right_quantity(worlds, kind, options, remedy, capfd):
    rasters.open_model(worlds[kind].model, **options)
    note = capfd.readouterr().err
    assert remedy in note and bool(note) == bool(remedy)


def test_a_polygons_mean_of_medians_does_so_too(worlds):
    world = worlds["log"]
    done = support.gdal_kpi("sample", "-time", support.hour(0), world.model, world.border, "o.csv")
    assert "-quantity mean" in done.stderr


@pytest.mark.parametrize("options, message", [
    ({"MEMBER": 0}, "whole number from 1"), ({"MEMBER": 1.5}, "whole number from 1"),
    ({"QUANTILE": 95}, "such as 0.95"), ({"QUANTILE": 0}, "such as 0.95"),
    ({"QUANTITY": "probability"}, "THRESHOLD"), ({"MEMBER": 1, "QUANTILE": .5}, "exclude"),
    ({"MEMBER": 1, "QUANTITY": "rate"}, "exclude"), ({"MEMBER": 1, "EXACT": "NO"}, "smooth"),
    ({"ENSEMBLE_SIZE": 9}, "no use"), ({"MIN_COUNT": 2}, "no use")])
def test_what_has_no_meaning_is_refused(small_model, options, message):
    assert message in rasters.refusal(small_model, **options)


def test_a_kept_file_keeps_its_members_and_the_specification_gives_them():
    model = support.ROOT / "tests" / "formats" / "v2" / "members.kpi"
    kept = json.loads(model.with_suffix(".json").read_text())
    spots = [(x, y, (time - 1709251200) // 3600) for x, y, time in kept["points"]]
    points = support.write_csv("points.csv", [[x, y, support.hour(step)] for x, y, step in spots],
                               ["x", "y", "time"])
    np.testing.assert_allclose(support.sample(model, points, "-member", 3), kept["member 3"],
                               atol=1e-9)
    np.testing.assert_allclose([reference_members.member_of_rain(model, 3, *at) for at in spots],
                               kept["member 3"], atol=1e-4)


def test_a_file_of_an_earlier_release_serves_normal_errors_and_no_members():
    kept = support.ROOT / "tests" / "formats"
    for model in (kept / "v1" / "patch.kpi", kept / "v2" / "patch.kpi"):
        value, stddev = (rasters.read(model, QUANTITY=q, **COARSE) for q in ("value", "stddev"))
        upper = rasters.read(model, QUANTILE=.8413447460685429, **COARSE)
        rasters.assert_same(upper, np.minimum(value + stddev, np.nanmax(upper)), 1e-9)  # a bound
        assert np.nanmedian((upper - value) / (stddev + 1e-12)) == pytest.approx(1)
        assert "fit it again" in rasters.refusal(model, MEMBER=1)
        assert "fit it again" in rasters.refusal(model, AGGREGATE="mean", QUANTITY="stddev")
    assert "fit it again" in rasters.refusal(kept / "v2" / "rain.kpi", QUANTILE=.9)


@pytest.mark.parametrize("flags, stations, field", [
    ([], 3, support.smooth_field), ([], 8, lambda *_: 5), (["-kind", "rain"], 8, lambda *_: 0),
    (["-method", "mesh"], 12, support.smooth_field),
    (["-min", 0, "-max", 1], 20, lambda lon, lat, _: np.clip(2 * np.sin(9 * lon * lat), 0, 1))])
def test_odd_networks_have_members_within_their_bounds(tmp_path, flags, stations, field):
    model = rasters.fit(tmp_path, support.synthetic_rows(stations, 2, field=field), *flags)
    value, member = rasters.read(model, **COARSE), rasters.read(model, MEMBER=1, **COARSE)
    assert np.array_equal(np.isfinite(value), np.isfinite(member))
    assert np.nanmin(member) >= 0 and np.nanmax(member) <= (1 if "-max" in flags else 30)


def test_xarray_has_a_lazy_dimension_of_members(worlds):
    pytest.importorskip("xarray")
    import gdal_kpi
    model, view = gdal_kpi.open(worlds["rain"].model), {"size": (12, 9), "time": SIX_HOURS}
    members = model.to_xarray(members=100_000, **view)
    assert members.dims == ("member", "time", "y", "x") and "member" not in members.long_name
    last = model.read(member=100_000, **view)
    rasters.assert_same(members.sel(member=100_000).values, last)
    rasters.assert_same(members[::-50_000, 2, [5, 3], 1:].values[0], last[2, [5, 3], 1:])
    rasters.assert_same(model.to_xarray(member=[9, 100_000], **view).values[1], last)
    with pytest.raises(gdal_kpi.Error, match="their number"):
        model.to_xarray(members=0)


def test_members_meet_moving_sensors_and_spread_as_the_errors_do(tmp_path):
    random = np.random.default_rng(1)
    starts = random.uniform((10, 45), (14, 48), (12, 2))
    tracks = starts + random.normal(0, .1, (30, 12, 2)).cumsum(0)
    rows = [[f"S{k}", *place, support.hour(step),
             support.smooth_field(*place, step) + random.normal(0, .3)]
            for step in range(30) for k, place in enumerate(tracks[step].round(4))]
    model = rasters.fit(tmp_path, rows)
    points = support.write_csv("points.csv", [row[1:4] for row in rows], ["lon", "lat", "time"])
    np.testing.assert_allclose(support.sample(model, points, "-member", 1),
                               [row[4] for row in rows], atol=1e-9)
    value, stddev = (rasters.read(model, QUANTITY=q, **COARSE) for q in ("value", "stddev"))
    members = np.array([rasters.read(model, MEMBER=n, **COARSE) for n in range(1, 9)])
    assert np.nanstd((members - value) / stddev) == pytest.approx(1, abs=.15)


def test_validate_scores_the_distribution_and_the_members(worlds):
    def validate(kind):
        return json.loads(support.gdal_kpi("validate", "-q", "-json", "-folds", 5, *support.WGS84,
                                           worlds[kind].model.with_name("readings.csv")).stdout)
    plain, rain = validate("plain"), validate("rain")["rain"]
    assert "rain" not in plain  # below, the ratio for normal errors
    assert plain["crps"] / plain["spline"]["rmse"] == pytest.approx(np.pi ** -.5, rel=.05)
    gauges = worlds["rain"].values[:FITTED]
    assert rain["readings"] == pytest.approx({
        "mean": gauges.mean(), "wet_share": (gauges >= 1).mean(), "wettest": gauges.max(1).mean(),
        "heavy_share": (gauges >= rain["heavy_limit"]).mean()})
    assert rain["members"] == pytest.approx(rain["readings"], rel=.2)
    assert rain["estimate"]["wettest"] < .95 * rain["members"]["wettest"]
