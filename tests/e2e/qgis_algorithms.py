"""The plugin's algorithms and layers, in QGIS without a window. test_qgis_plugin.py runs this."""
import json
import os
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import norm

import support
from qgis_support import (Log, instant, memory_layer, process, process_and_load, readings_layer,
                          run_and_exit)
from support import WGS84, gdal_kpi, hour, synthetic_rows, write_csv

from osgeo import gdal
from qgis.core import (NULL, Qgis, QgsApplication, QgsCoordinateReferenceSystem, QgsProcessing,
                       QgsProcessingException, QgsProcessingFeatureSourceDefinition,
                       QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm,
                       QgsProcessingModelChildParameterSource, QgsProcessingModelOutput, QgsPointXY,
                       QgsProject, QgsRasterLayer, QgsRasterRange, QgsVectorLayer)

ROWS = synthetic_rows()
FIELDS = {"ZFIELD": "reading", "TFIELD": "when"}
SQUARE = "POLYGON ((11 46, 13 46, 13 47, 11 47, 11 46))"


@pytest.fixture(scope="module", autouse=True)
def plugin(tmp_path_factory):
    application = QgsApplication([], False, str(tmp_path_factory.mktemp("profile")))
    application.initQgis()
    import gdal_kpi_qgis
    from processing.core.Processing import Processing
    Processing.initialize()
    plugin = gdal_kpi_qgis.classFactory(None)
    plugin.initProcessing()
    sys.kept_alive = application, plugin
    yield plugin
    plugin.unload()
    assert not QgsApplication.processingRegistry().providerById("kpi")


@pytest.fixture(autouse=True)
def empty_project():
    QgsProject.instance().clear()


def pixels(path, *options):
    return gdal.OpenEx(str(path), open_options=list(options)).ReadAsArray()


def assert_equals_the_command(model, rows, *flags):
    gdal_kpi("fit", "-overwrite", *WGS84, *flags, write_csv("rows.csv", rows), "command.kpi")
    np.testing.assert_array_equal(pixels(model, "SIZE=40,30"), pixels("command.kpi", "SIZE=40,30"))
    assert support.info(model)["steps"] == support.info("command.kpi")["steps"]


def add_raster(source, name="model"):
    return QgsProject.instance().addMapLayer(QgsRasterLayer(str(source), name))


def write_raster(path, function, georeferenced=True):
    raster = gdal.GetDriverByName("GTiff").Create(path, 60, 50, 1, gdal.GDT_Float32)
    raster.SetGeoTransform((9, 0.1, 0, 49, 0, -0.1))
    if georeferenced:
        raster.SetProjection("EPSG:4326")
    raster.WriteArray(function(*np.meshgrid(9.05 + np.arange(60) / 10, 48.95 - np.arange(50) / 10)))
    return os.path.abspath(path)


def test_a_layer_in_memory_fits_as_its_csv_does():
    rows = [[*row[:4], "" if index == 7 else row[4]] for index, row in enumerate(ROWS)]
    log = Log()
    model = process("kpi:fit", log, INPUT=readings_layer(rows), **FIELDS)["OUTPUT"]
    assert model.endswith(".kpi") and Path(model).with_suffix(".qml").exists()
    assert_equals_the_command(model, rows)
    assert log.percents == sorted(log.percents) and log.percents[-1] == 100
    assert any("30 stations" in line for line in log.lines)


@pytest.mark.parametrize("way", ["filter", "selection", "edit"])
def test_only_what_qgis_shows_is_fitted(way):
    source = layer = readings_layer(ROWS)
    if way == "filter":
        layer.setSubsetString("station < 'S5'")
    elif way == "selection":
        layer.selectByExpression("station < 'S5'")
        source = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    else:
        layer.startEditing()
        layer.deleteFeatures([row.id() for row in layer.getFeatures("station >= 'S5'")])
    model = process("kpi:fit", INPUT=source, **FIELDS)["OUTPUT"]
    assert_equals_the_command(model, [row for row in ROWS if row[0] < "S5"])


def test_a_csv_of_text_without_geometry_needs_no_setting():
    table = QgsVectorLayer(os.path.abspath(write_csv("r.csv", ROWS)))
    assert not table.isSpatial()
    assert_equals_the_command(process("kpi:fit", INPUT=table)["OUTPUT"], ROWS)


def test_a_band_that_is_dated_by_its_end_shows_during_its_period():
    layer = process_and_load("kpi:fit", INPUT=readings_layer(ROWS), STAMP="end", **FIELDS)
    assert span_of(layer) == (instant(hour(-1)), instant(hour(5)))


def test_a_radius_reaches_the_fit():
    model = process("kpi:fit", INPUT=readings_layer(ROWS), RADIUS=20, **FIELDS)["OUTPUT"]
    assert_equals_the_command(model, ROWS, "-radius", 20)


def test_a_lake_meets_its_shore_and_its_contours():
    soundings = memory_layer("Point", ["depth:double"], [
        [f"POINT ({lon} {lat})", 9 + lon - lat / 4]
        for _, lon, lat, *_ in synthetic_rows(20, 1, (11.5, 46.3, 12.5, 46.7))])
    contour = memory_layer("LineString", ["depth:double"],
                           [["LINESTRING (11.25 46.2, 11.25 46.8)", 4]])
    model = process("kpi:fit", INPUT=soundings, LINES=contour, ZFIELD="depth", BORDER_VALUE=0,
                    BORDER=memory_layer("Polygon", [], [[SQUARE]]))["OUTPUT"]
    depths = [pixels(model, "SIZE=1,1", f"EXTENT={support.box_around(lon, 46.5)}").item()
              for lon in (11.002, 11.25)]
    assert depths == pytest.approx([0, 4], abs=0.2)


def test_stated_errors_reach_the_fit():
    rows = [[*row, 0.1 + index % 7] for index, row in enumerate(ROWS)]
    table = os.path.abspath(write_csv("r.csv", rows, [*support.COLUMNS, "sigma"]))
    model = process("kpi:fit", INPUT=table, ERRORFIELD="sigma")["OUTPUT"]
    gdal_kpi("fit", "-errorfield", "sigma", table, "command.kpi")
    np.testing.assert_array_equal(pixels(model, "SIZE=40,30"), pixels("command.kpi", "SIZE=40,30"))


def test_a_csv_in_projected_coordinates_has_fields_for_them():
    rows = [[name, 5e5 + 1e4 * lon, 5e6 + 1e4 * lat, *rest] for name, lon, lat, *rest in ROWS]
    table = write_csv("r.csv", rows, ["station", "a", "b", "time", "value"])
    model = process("kpi:fit", INPUT=os.path.abspath(table), XFIELD="a", YFIELD="b",
                    A_SRS="EPSG:32632")["OUTPUT"]
    assert QgsRasterLayer(model).crs().authid() == "EPSG:32632"
    assert QgsRasterLayer(model).extent().contains(QgsPointXY(*rows[0][1:3]))


def test_border_rasters_kind_and_further_flags_reach_the_fit():
    def height(lon, lat):
        return 1000 + 600 * np.sin(5 * lon) * np.cos(4 * lat)

    def coast(lon, lat):
        return np.cos(7 * lon + 3 * lat)
    rows = synthetic_rows(80, 3, field=lambda x, y, t: 30 - height(x, y) / 150 + coast(x, y) + t)
    dem, sea = write_raster("dem.tif", height), write_raster("sea.tif", coast)
    unplaced = add_raster(write_raster("bare.tif", coast, georeferenced=False), "Côte d'Azur")
    unplaced.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    border = memory_layer("Polygon", [], [[SQUARE]])
    model = process("kpi:fit", INPUT=readings_layer(rows), BORDER=border, DEM=add_raster(dem),
                    COVARIATE=[unplaced], KIND="log", TZ="+02:00", TR=0.05,
                    EXTRA="-z_increase -1.5 -name 'air temperature'", **FIELDS)["OUTPUT"]
    write_csv("border.csv", [[SQUARE, 1]], ["WKT", "id"])
    support.run("ogr2ogr", *WGS84, "border.geojson", "border.csv")
    assert_equals_the_command(
        model, [[*row[:3], row[3].rstrip("Z"), row[4]] for row in rows], "-dem", dem, "-covariate",
        f"Cote_d_Azur={sea}", "-kind", "log", "-tz", "+02:00", "-z_increase", "-1.5", "-border",
        "border.geojson", "-tr", 0.05, 0.05)
    assert "Cote_d_Azur" in json.dumps(support.info(model))


def test_a_nodata_value_set_in_qgis_is_no_height():
    from gdal_kpi_qgis.raster_layers import gdal_name
    layer = add_raster(write_raster("dem.tif", lambda lon, lat: np.where(lon < 10, -999, lat)))
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(-999, -999)])
    raster = gdal.Open(gdal_name(layer))
    assert raster.GetRasterBand(1).GetNoDataValue() == -999


@pytest.mark.parametrize("settings, expected", [
    ({"EXTRA": "-zfeld x"}, "'-zfeld' is no flag"), ({"EXTRA": "-tr 1"}, "needs <xres>"),
    ({"EXTRA": "-name 'a"}, "quote"), ({"ZFIELD": "absent"}, "absent"),
    ({"TSTEP": "soon"}, "“Even time step”"), ({"OUTPUT": "/no/folder/m.kpi"}, "/no/folder")])
def test_a_refusal_speaks_of_the_dialog(settings, expected):
    with pytest.raises(QgsProcessingException, match=expected):
        process("kpi:fit", INPUT=readings_layer(ROWS), **{**FIELDS, **settings})


@pytest.mark.parametrize("algorithm, output", [("fit", "old.kpi"), ("export", "old.tif")])
def test_a_cancel_leaves_the_old_file(small_model, algorithm, output):
    Path(output).write_text("old")
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 20 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        process("kpi:" + algorithm, log, INPUT=readings_layer(ROWS), MODEL=str(small_model),
                OUTPUT=os.path.abspath(output), **FIELDS)
    assert os.listdir() == [output] and Path(output).read_text() == "old"


def test_validate_gives_the_stations_styled_by_their_error():
    expected = json.loads(gdal_kpi("validate", "-json", *WGS84, write_csv("r.csv", ROWS)).stdout)
    readings = readings_layer(ROWS)
    scores = process("kpi:validate", INPUT=readings, **FIELDS)
    assert scores["RMSE"] == expected["spline"]["rmse"]
    assert scores["COVERAGE90"] == expected["coverage90"]
    layer = process_and_load("kpi:validate", INPUT=readings, **FIELDS)
    assert layer.crs().authid() == "EPSG:4326"
    assert [(row["station"], row["rmse"]) for row in layer.getFeatures()] == \
        [(row["station"], row["rmse"]) for row in expected["stations"]]
    places = {row[0]: tuple(row[1:3]) for row in ROWS}
    assert all(tuple(row.geometry().asPoint()) == places[row["station"]]
               for row in layer.getFeatures())
    sizes = [span.symbol().size() for span in layer.renderer().ranges()]
    assert layer.renderer().classAttribute() == "rmse" and sizes == sorted(set(sizes))


def test_sample_returns_the_readings_at_the_stations(small_model):
    rows = [*ROWS[:12], ["far", 50, 0, hour(0), 1]]
    samples = process("kpi:sample", MODEL=str(small_model), INPUT=readings_layer(rows),
                      TFIELD="when")["OUTPUT"]
    *values, outside = [row["value"] for row in samples.getFeatures()]
    assert values == pytest.approx([row[4] for row in ROWS[:12]]) and outside == NULL


def test_sample_gives_each_step_of_points_in_another_crs_and_keeps_their_fields(small_model):
    lon, lat = np.radians(ROWS[0][1:3])
    place = f"POINT ({6378137 * lon} {6378137 * np.arcsinh(np.tan(lat))})"
    points = memory_layer("Point", ["fid:integer", "Value:string"], [[place, 1, "a"]], "EPSG:3857")
    path = process("kpi:sample", MODEL=str(small_model), INPUT=points,
                   OUTPUT=os.path.abspath("s.gpkg"))["OUTPUT"]
    samples = QgsVectorLayer(path)
    assert samples.fields().names() == ["fid", "input_fid", "input_Value", "time", "value"]
    assert [row["value"] for row in samples.getFeatures()] == \
        pytest.approx([row[4] for row in ROWS[:6]])
    assert [row["time"].toString("HH") for row in samples.getFeatures()] == \
        [f"0{step}" for step in range(6)]


def test_sample_takes_the_options_of_the_layer(small_model):
    layer = add_raster(f"{small_model}|option:AGGREGATE=max|option:TIME_STEP=PT3H")
    samples = process("kpi:sample", MODEL=layer, INPUT=readings_layer(ROWS[:1]),
                      AGGREGATE="mean")["OUTPUT"]
    assert [row["value"] for row in samples.getFeatures()] == \
        pytest.approx(np.reshape([row[4] for row in ROWS[:6]], (2, 3)).mean(1))


def test_sample_takes_a_covariate_with_a_comma_in_its_path():
    def coast(lon, lat):
        return np.cos(7 * lon + 3 * lat)
    rows = synthetic_rows(80, 1, field=lambda x, y, t: 5 * coast(x, y))
    sea = add_raster(write_raster("sea, 2024.tif", coast), "sea")
    model = process("kpi:fit", INPUT=readings_layer(rows), COVARIATE=[sea], **FIELDS)["OUTPUT"]
    samples = process("kpi:sample", MODEL=add_raster(model), INPUT=readings_layer(rows[:1]),
                      COVARIATE=[sea])["OUTPUT"]
    assert [row["value"] for row in samples.getFeatures()] == pytest.approx([rows[0][4]])


def test_sample_gives_the_mean_over_a_polygon(small_model):
    zones = memory_layer("Polygon", ["name:string"], [[SQUARE, "square"]])
    samples = process("kpi:sample", MODEL=str(small_model), INPUT=zones)["OUTPUT"]
    weights = np.cos(np.radians(47 - (np.arange(100) + 0.5) / 100))
    expected = np.average(pixels(small_model, "EXTENT=11,46,13,47", "SIZE=200,100").mean(2), 1,
                          weights)
    assert [row["value"] for row in samples.getFeatures()] == pytest.approx(expected, abs=0.01)
    assert all(row.geometry().area() == 2 for row in samples.getFeatures())


@pytest.mark.parametrize("name", ["out.tif", "out.nc"])
def test_export_writes_summaries_and_styles_them(small_model, name):
    layer = process_and_load("kpi:export", MODEL=str(small_model), TIME=f"{hour(2)}/..",
                             TSTEP="PT2H", AGGREGATE="sum", RESOLUTION=0.1,
                             EXTENT="11,13,46,47 [EPSG:4326]", OUTPUT=os.path.abspath(name))
    steps = pixels(small_model, "EXTENT=11,46,13,47", "RESOLUTION=0.1")
    np.testing.assert_allclose(pixels(name), steps[2:].reshape(2, 2, 10, 20).sum(1), 1e-6)
    assert layer.renderer().classificationMin() == pytest.approx(pixels(name).min(), rel=0.05)


def test_a_layer_counts_the_steps_that_pass_a_limit(small_model):
    layer = process_and_load("kpi:layer", MODEL=str(small_model), AGGREGATE="count",
                             THRESHOLD=">10", TSTEP="PT3H")
    steps = pixels(small_model, "SIZE=20,15").reshape(2, 3, 15, 20)
    np.testing.assert_array_equal(pixels(layer.source(), "SIZE=20,15"),
                                  np.where(np.isnan(steps), np.nan, steps > 10).sum(1))
    assert layer.renderer().classificationMax() == 3


def test_the_probability_of_passing_a_limit_is_that_of_a_normal_error(small_model):
    layer = process_and_load("kpi:probability", MODEL=str(small_model), THRESHOLD=">10")
    value, stddev = (pixels(small_model, "SIZE=20,15", f"QUANTITY={quantity}")
                     for quantity in ("value", "stddev"))
    np.testing.assert_allclose(pixels(layer.source(), "SIZE=20,15"), norm.sf(10, value, stddev),
                               atol=0.05)
    assert layer.renderer().classificationMax() == pytest.approx(1) and span_of(layer)


def test_normals_are_sampled_by_the_hour(small_model):
    samples = process("kpi:sample", MODEL=str(small_model), INPUT=readings_layer(ROWS[:1]),
                      AGGREGATE="mean", CYCLE="hour", COMPLETE="0.5")["OUTPUT"]
    assert [row["value"] for row in samples.getFeatures() if row["value"] != NULL] == \
        pytest.approx([row[4] for row in ROWS[:6]])


def test_another_raster_is_no_model():
    with pytest.raises(QgsProcessingException, match="is no model"):
        process("kpi:export", MODEL=write_raster("dem.tif", np.add))


def test_a_model_is_no_dem(small_model):
    with pytest.raises(QgsProcessingException, match="give “Elevation raster” a raster of heights"):
        process("kpi:fit", INPUT=readings_layer(ROWS), DEM=str(small_model))


def test_a_processing_model_chains_them(small_model):
    source = QgsProcessingModelChildParameterSource
    chain = QgsProcessingModelAlgorithm()
    for name, inputs in {
            "fit": {"INPUT": source.fromStaticValue(str(small_model.with_name("readings.csv")))},
            "export": {"MODEL": source.fromChildOutput("fit", "OUTPUT"),
                       "AGGREGATE": source.fromStaticValue("mean"),
                       "RESOLUTION": source.fromStaticValue(0.1)}}.items():
        child = QgsProcessingModelChildAlgorithm("kpi:" + name)
        child.setChildId(name)
        for key, value in inputs.items():
            child.addParameterSources(key, [value])
        output = QgsProcessingModelOutput(name)
        output.setChildId(name)
        output.setChildOutputName("OUTPUT")
        child.setModelOutputs({name: output})
        chain.addChildAlgorithm(child)
    chain.updateDestinationParameters()
    outputs = [parameter.name() for parameter in chain.destinationParameterDefinitions()]
    results = process(chain, **dict.fromkeys(outputs, QgsProcessing.TEMPORARY_OUTPUT))
    mean, model = (results[name] for name in sorted(outputs))
    assert model.endswith(".kpi")
    np.testing.assert_allclose(pixels(mean), pixels(small_model, "RESOLUTION=0.1").mean(0), 1e-6)


def test_each_parameter_has_help():
    algorithms = QgsApplication.processingRegistry().providerById("kpi").algorithms()
    assert {algorithm.name() for algorithm in algorithms} == \
        {"fit", "validate", "sample", "export", "layer", "probability"}
    assert all(parameter.help() for each in algorithms for parameter in each.parameterDefinitions())


def span_of(layer):
    properties = layer.temporalProperties()
    if not properties.isActive():
        return None
    if Qgis.QGIS_VERSION_INT < 33800:
        return properties.fixedTemporalRange().begin(), properties.fixedTemporalRange().end()
    ranges = properties.fixedRangePerBand()
    assert len(ranges) == layer.bandCount()
    return ranges[1].begin(), ranges[len(ranges)].end()


def test_a_fitted_layer_arrives_styled_and_timed_and_a_refit_renews_it():
    path = os.path.abspath("m.kpi")
    layer = process_and_load("kpi:fit", INPUT=readings_layer(ROWS), OUTPUT=path, **FIELDS)
    assert layer.name() == "m"
    assert layer.renderer().classificationMax() == max(row[4] for row in ROWS)
    assert span_of(layer) == (instant(hour(0)), instant(hour(6)))
    process_and_load("kpi:fit", INPUT=readings_layer(synthetic_rows(steps=3)), OUTPUT=path)
    assert layer.bandCount() == 3 and span_of(layer) == (instant(hour(0)), instant(hour(3)))


@pytest.mark.parametrize("spelling", ["{}|option:TIME_STEP=PT2H|option:AGGREGATE=sum",
                                      'KPI:"{}":TIME_STEP=PT2H:AGGREGATE=sum'])
def test_a_layer_under_open_options_gets_their_scale_and_times(small_model, spelling):
    layer = add_raster(spelling.format(small_model))
    layer.loadDefaultStyle()  # as the window does
    sums = pixels(small_model, "TIME_STEP=PT2H", "AGGREGATE=sum", "SIZE=99,99")
    assert layer.renderer().classificationMax() == pytest.approx(np.nanmax(sums), rel=0.05)
    assert span_of(layer) == (instant(hour(0)), instant(hour(6)))
    assert span_of(add_raster(f"{small_model}|option:AGGREGATE=mean")) is None


def test_the_vrt_of_a_layer_file_counts_as_its_model(small_model):
    from gdal_kpi_qgis.raster_layers import model_address
    model = shutil.copy(small_model, os.getcwd())
    gdal_kpi("style", "-aggregate", "max", "-output", "peak.qlr", model)
    address = model_address(add_raster(os.path.abspath("peak.qlr.vrt")))
    assert (address.path, address.options) == (model, ("AGGREGATE=max",))


def test_the_tools_of_gdal_get_the_open_options_of_a_layer(small_model):
    folder = Path("a b & c")
    folder.mkdir()
    model = shutil.copy(small_model, folder.resolve())
    layer = add_raster(f"{model}|option:AGGREGATE=sum|option:TIME={hour(2)}/{hour(4)}")
    copy = process("gdal:translate", INPUT=layer)["OUTPUT"]
    np.testing.assert_allclose(pixels(copy), pixels(small_model)[2:5].sum(0), 1e-6)


def test_a_saved_project_keeps_the_choices_of_its_user(small_model):
    project, layer = QgsProject.instance(), add_raster(f"{small_model}|option:QUANTITY=stddev")
    layer.renderer().setClassificationMax(77)
    layer.renderer().createShader()
    layer.temporalProperties().setIsActive(False)
    assert project.write(os.path.abspath("p.qgs")) and project.read(os.path.abspath("p.qgs"))
    [layer] = project.mapLayers().values()
    assert layer.renderer().classificationMax() == 77 and span_of(layer) is None


@pytest.mark.parametrize("kind, field", [
    ("plain", lambda lon, lat, step: np.sin(3 * lon) + lat - 47 + step),
    ("log", lambda lon, lat, step: np.exp(2 * np.sin(3 * lon + step) + np.cos(9 * lat))),
    ("rain", lambda lon, lat, step: max(0, 3 * np.sin(3 * lon + step) + np.cos(9 * lat))),
    ("direction", lambda lon, lat, step: (20 * np.sin(3 * lon) + 10 * step - 25) % 360)])
def test_a_series_has_the_band_of_its_kind_and_the_nearest_station(kind, field):
    from gdal_kpi.view import Address
    from gdal_kpi_qgis.series import series_at
    rows = synthetic_rows(field=field)
    model = process("kpi:fit", INPUT=readings_layer(rows), KIND=kind)["OUTPUT"]
    series = series_at(Address(model), 12.0, 46.5)
    value, *band = (pixels(model, "SIZE=1,1", "DATA_TYPE=Float64", *options,
                           f"EXTENT={support.box_around(12, 46.5)}").ravel()
                    for options in ([], ["QUANTILE=0.05"], ["QUANTILE=0.95"]))
    np.testing.assert_allclose(series.values, value, atol=1e-9)
    np.testing.assert_allclose(np.mod(series.band, 360) if series.wraps else series.band, band,
                               atol=1e-9)
    assert (series.band[0] <= value).all() and (value <= series.band[1]).all()
    assert series.wraps == (kind == "direction")
    nearest = min(rows, key=lambda row: np.hypot((row[1] - 12) * 0.688, row[2] - 46.5))[0]
    assert series.station.name == nearest
    assert series.station.readings == pytest.approx([row[4] for row in rows if row[0] == nearest])


def test_rain_from_an_earlier_release_has_a_band_too():
    from gdal_kpi.view import Address
    from gdal_kpi_qgis.series import series_at
    model = str(support.ROOT / "tests/formats/v2/rain.kpi")
    series = series_at(Address(model), *QgsRasterLayer(model).extent().center())
    low, high = series.band
    assert (0 <= low).all() and (low <= series.values).all() and (series.values < high).any()


def test_ticks_are_round_and_within_any_span():
    from gdal_kpi_qgis.axis_ticks import time_ticks, value_ticks
    start = float(np.datetime64("1992-01-15", "ms").astype(np.int64))
    years = time_ticks(start, start + 6 * 3.15e10, 4)
    assert [label for _, label in years] == ["1994", "1996", "1998"]
    assert [label for _, label in value_ticks(-0.05, 0.33, 4)] == ["0", "0.1", "0.2", "0.3"]
    for length in 10 ** np.random.default_rng(1).uniform(4, 13, 200):
        places = [place for place, _ in time_ticks(start, start + length, 8)]
        assert 1 <= len(places) <= 9 and start <= places[0] and places[-1] <= start + length


if __name__ == "__main__":
    run_and_exit(__file__, *sys.argv[1:])
