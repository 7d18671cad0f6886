"""The slider, the menu and the series tool, in QGIS's window. test_qgis_plugin.py runs this."""
import shutil
import sys
import time
import traceback
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis import utils
from qgis.core import (QgsApplication, QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsPointXY,
                       QgsProject, QgsVectorLayerTemporalContext)
from qgis.PyQt.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QDesktopServices, QImage, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (QAction, QDockWidget, QFileDialog, QInputDialog, QPushButton,
                                 QSlider)

from qgis_support import instant, process, process_and_load, readings_layer
from support import WGS84, box_around, gdal_kpi, hour, read_csv, synthetic_rows, write_csv

FIELDS = {"ZFIELD": "reading", "TFIELD": "when"}
PLACE = QgsPointXY(12, 46.5)
iface, canvas = utils.iface, utils.iface.mapCanvas()


@pytest.fixture(scope="module")
def plugin():
    utils.showException = lambda *error, **_: traceback.print_exception(*error[:3])  # no dialog
    for name in ("processing", "gdal_kpi_qgis"):
        assert utils.loadPlugin(name) and utils.startPlugin(name)
    yield utils.plugins["gdal_kpi_qgis"]
    utils.plugins["gdal_kpi_qgis"].unload()
    assert not iface.mainWindow().findChild(QDockWidget, "KpiSeries")


@pytest.fixture(autouse=True)
def empty_project(plugin):
    errors, sys.excepthook = [], lambda _kind, error, _trace: errors.append(error)
    QgsProject.instance().clear()
    canvas.temporalController().setNavigationMode(canvas.temporalController().NavigationOff)
    yield
    assert not errors


def settle(is_done=lambda: True):
    deadline = time.monotonic() + 30
    while True:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)  # the canvas starts to draw on a timer
        loop.exec()
        canvas.waitWhileRendering()
        if is_done():
            return
        assert time.monotonic() < deadline


def trigger(text):
    [action] = [item for item in iface.mainWindow().findChildren(QAction) if item.text() == text]
    action.trigger()


def readings(rows):
    layer = readings_layer(rows)
    QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    return layer


def assert_frames_show(layer, path, options, frames):
    """Each frame is its time and the band whose value must colour the middle of the canvas."""
    values = gdal.OpenEx(path, open_options=[*options, "SIZE=1,1", f"EXTENT={box_around(*PLACE)}"]
                         ).ReadAsArray().ravel()
    settle()
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    [slider] = filter(QSlider.isVisible, panel.findChildren(QSlider))
    QgsProject.instance().setCrs(layer.crs())
    canvas.setExtent(layer.extent())
    canvas.setCenter(PLACE)
    assert slider.maximum() >= len(values) - 1
    for frame, start in frames.items():
        slider.setValue(frame)
        assert canvas.temporalRange().begin() == instant(start)
        _, *expected, _ = layer.renderer().shader().shade(float(values[frame]))

        def is_drawn():
            image = canvas.grab().toImage()
            colour = image.pixelColor(image.rect().center())
            return np.allclose(colour.getRgb()[:3], expected, atol=4)
        settle(is_drawn)
        assert layer.renderer().usesBands() == [frame + 1]


@pytest.mark.parametrize("times", [
    [hour(step) for step in range(4)], [hour(step) for step in (0, 1, 5, 7)],
    [f"2024-0{month}-01T00:00:00Z" for month in (1, 2, 3, 4)]], ids=["hours", "uneven", "months"])
def test_a_fitted_layer_follows_the_slider(times):
    rows = synthetic_rows(steps=4, field=lambda lon, lat, step: lon / 9 + 5 * step)
    rows = [[*row[:3], times[index % 4], row[4]] for index, row in enumerate(rows)]
    layer = process_and_load("kpi:fit", INPUT=readings(rows), **FIELDS)
    assert_frames_show(layer, layer.source(), [], {frame: times[frame] for frame in (2, 0, 3, 1)})


def test_a_layer_under_open_options_follows_the_slider():
    path = process("kpi:fit", INPUT=readings(synthetic_rows()), **FIELDS)["OUTPUT"]
    options = ["TIME_STEP=PT2H", "AGGREGATE=sum"]
    layer = iface.addRasterLayer("|option:".join([path, *options]), "sums")
    trigger("Set the Time Slider to the Model")
    assert layer.renderer().classificationMax() > 25
    assert_frames_show(layer, path, options, {2: hour(4), 0: hour(0), 1: hour(2)})


def test_a_batch_fits_each_row(tmp_path):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from processing.tools.dataobjects import createContext
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("kpi:fit")
    dialog = BatchAlgorithmDialog(algorithm)
    table, context = dialog.mainWidget(), createContext()
    table.addRow()
    for row, steps in enumerate((2, 3)):
        wrappers = {each.parameterDefinition().name(): each for each in table.wrappers[row] if each}
        layer = readings(synthetic_rows(steps=steps))
        wrappers["INPUT"].setParameterValue(layer.id(), context)
        output = table.tblParameters.cellWidget(row + 1, table.parameter_to_column["OUTPUT"])
        output.setValue(str(tmp_path / f"{steps}.kpi"))
    dialog.finish = lambda *_: None  # whose message box would wait for a click
    dialog.runAlgorithm()
    settle((tmp_path / "3.qml").exists)
    assert [gdal.Open(str(tmp_path / f"{steps}.kpi")).RasterCount for steps in (2, 3)] == [2, 3]


def click(plugin, layer, place):
    point = canvas.getCoordinateTransform().transform(plugin.tool.toMapCoordinates(layer, place))
    QTest.mouseClick(canvas.viewport(), Qt.MouseButton.LeftButton, pos=point.toQPointF().toPoint())
    settle(lambda: plugin.tool.plot.text != "Sampling…")
    return plugin.tool.plot


@pytest.mark.parametrize("kind, steps", [("plain", 6), ("plain", 1), ("direction", 6)])
def test_a_click_plots_the_series_and_the_nearest_station(plugin, kind, steps):
    rows = synthetic_rows(steps=steps, field=lambda lon, lat, step: (300 + lon + 30 * step) % 360)
    layer = process_and_load("kpi:fit", INPUT=readings(rows), KIND=kind, **FIELDS)
    trigger("Plot the Series at a Place")
    settle()
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.zoomToFullExtent()
    plot = click(plugin, layer, QgsPointXY(*rows[0][1:3]))
    assert plot.series.values == pytest.approx([row[4] for row in rows[:steps]], abs=0.1)
    assert "S0" in plot.text and plot.isVisible()
    image, below_legend = plot.grab().toImage(), plot.fontMetrics().height() + 12
    colours = {image.pixelColor(x, y).name()
               for x in range(image.width()) for y in range(below_legend, image.height())}
    assert "#e6670a" in colours and len(colours) > 20
    plot = click(plugin, layer, QgsPointXY(layer.extent().xMaximum() + 0.1, 46.5))
    assert not plot.series and "no value here" in plot.text


def test_the_plot_zooms_moves_the_slider_and_is_saved(plugin, monkeypatch, tmp_path):
    rows = synthetic_rows(steps=24)
    layer = process_and_load("kpi:fit", INPUT=readings(rows), **FIELDS)
    trigger("Plot the Series at a Place")
    canvas.zoomToFullExtent()
    settle()
    plot = click(plugin, layer, QgsPointXY(*rows[0][1:3]))
    plot.grab()

    def hour_under(x):
        QTest.mouseClick(plot, Qt.MouseButton.LeftButton, pos=QPoint(x, 80))
        return canvas.temporalRange().begin().toUTC().time().hour()
    left, right = 60, plot.width() - 12
    assert hour_under(left) <= 1 and hour_under(right) == 23
    where = QPointF(right, 80)
    QgsApplication.sendEvent(plot, QWheelEvent(where, where, QPoint(), QPoint(0, 720), Qt.NoButton,
                                               Qt.NoModifier, Qt.NoScrollPhase, False))
    assert hour_under(left) in (17, 18) and hour_under(right) == 23
    trigger("Show the Whole Series")
    assert hour_under(left) <= 1

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *a: (str(tmp_path / a[2]), ""))
    trigger("Save as CSV…")
    trigger("Save as PNG…")
    table = read_csv(tmp_path / "series.csv")
    assert [(row["time"], float(row["nearest_reading"])) for row in table] == \
        [tuple(row[3:]) for row in rows[:24]]
    assert all(float(row["low90"]) <= float(row["value"]) <= float(row["high90"]) for row in table)
    assert QImage(str(tmp_path / "series.png")).width() == plot.width()


def named(ending):
    [layer] = [layer for layer in QgsProject.instance().mapLayers().values()
               if layer.name().endswith(ending)]
    return layer


def in_frame(layer):
    """The features that the slider lets through."""
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    return list(layer.getFeatures(QgsFeatureRequest().setFilterExpression(
        layer.temporalProperties().createFilterString(context, canvas.temporalRange()))))


def from_menu(layer, text):
    iface.setActiveLayer(layer)
    trigger(text)


def test_the_stations_follow_the_slider():
    rows = [row for row in synthetic_rows() if (row[0], row[3]) != ("S3", hour(2))]
    process_and_load("kpi:fit", INPUT=readings(rows), **FIELDS)
    for step in (2, 5):
        canvas.temporalController().setCurrentFrameNumber(step)
        assert {row["station"]: row["value"] for row in in_frame(named("stations"))} == \
            {row[0]: row[4] for row in rows if row[3] == hour(step)}


@pytest.mark.parametrize("screen", ["warn", "drop"])
def test_a_suspect_is_marked_in_its_frame_and_can_be_left_out(screen):
    rows = synthetic_rows(60, 48)
    rows[7 * 48 + 20][4] = 85
    source = readings(rows)
    process_and_load("kpi:fit", INPUT=source, SCREEN=screen, **FIELDS)
    for step, expected in ((20, [("S7", 85)]), (21, [])):
        canvas.temporalController().setCurrentFrameNumber(step)
        assert [(row["station"], row["value"]) for row in in_frame(named("stations"))
                if row["suspect"]] == expected
    table = process("kpi:fit", INPUT=source, SUSPECTS="TEMPORARY_OUTPUT", **FIELDS)["SUSPECTS"]
    model = process("kpi:fit", INPUT=source, EXCLUDE=table, SCREEN="off", **FIELDS)["OUTPUT"]
    there = gdal.OpenEx(model, open_options=["SIZE=1,1", f"EXTENT={box_around(*rows[336][1:3])}"])
    assert there.ReadAsArray().max() < 45


def test_sensors_that_move_are_not_shown_at_their_first_places(plugin):
    rows = [[name, lon, lat, hour(step), value] for step in range(12)
            for name, lon, lat, _, value in synthetic_rows(40, 1, seed=step)]
    layer = process_and_load("kpi:fit", INPUT=readings(rows), **FIELDS)
    assert len(QgsProject.instance().mapLayers()) == 2
    trigger("Plot the Series at a Place")
    canvas.zoomToFullExtent()
    settle()
    series = click(plugin, layer, PLACE).series
    assert np.isfinite(series.band).all() and not series.station


def test_the_report_opens_from_the_fit_and_from_the_menu(monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toLocalFile()))
    layer = process_and_load("kpi:fit", INPUT=readings(synthetic_rows()), HTML="TEMPORARY_OUTPUT",
                             **FIELDS)
    iface.messageBar().currentItem().findChild(QPushButton).click()
    from_menu(layer, "Open the Report of the Fit")
    assert opened[0] == opened[1] and "S29" in Path(opened[0]).read_text("utf-8")


def test_rain_opens_on_a_wet_step_with_its_outline():
    rows = synthetic_rows(field=lambda lon, lat, step: max(0, lon - 12) * (0, 0, 1, 5, 0, 2)[step])
    layer = process_and_load("kpi:fit", INPUT=readings(rows), KIND="rain", **FIELDS)
    assert canvas.temporalRange().begin() == instant(hour(3))
    assert named("outline").extent().width() == pytest.approx(layer.extent().width(), rel=0.01)


@pytest.mark.parametrize("options", [[], ["AGGREGATE=mean", "TIME_STEP=PT2H"]])
def test_the_menu_adds_the_frame_its_contours_and_other_quantities(monkeypatch, small_model,
                                                                   options):
    def pixels(source, *more):
        return gdal.OpenEx(source, open_options=["SIZE=30,20", *more]).ReadAsArray()
    layer = iface.addRasterLayer("|option:".join([str(small_model), *options]), "t")
    trigger("Set the Time Slider to the Model")
    canvas.temporalController().setCurrentFrameNumber(2)
    from_menu(layer, "This Frame as a Layer")
    frame = named("04:00" if options else "02:00")
    np.testing.assert_array_equal(pixels(frame.source()), pixels(str(small_model), *options)[2])
    assert not frame.temporalProperties().isActive()

    monkeypatch.setattr(QInputDialog, "getDouble", lambda *_: (0.25, True))
    from_menu(layer, "Contours of This Frame…")
    lines = list(named("contours").getFeatures())
    assert len(lines) > 8 and all(line["value"] % 0.25 == 0 for line in lines)
    for line in lines[::4]:
        vertices = line.geometry().asPolyline()
        there = f"EXTENT={box_around(*vertices[len(vertices) // 2])}"
        value = gdal.OpenEx(frame.source(), open_options=[there, "SIZE=1,1", "EXACT=NO"])
        assert value.ReadAsArray().item() == pytest.approx(line["value"], abs=0.02)

    whole = layer.renderer().classificationMax() - layer.renderer().classificationMin()
    from_menu(layer, "Scale the Colours to This Frame")
    assert layer.renderer().classificationMax() - layer.renderer().classificationMin() < whole
    assert layer.renderer().usesBands() == [3]
    from_menu(layer, "Smooth Surface as a Layer")
    np.testing.assert_array_equal(pixels(named("smooth").source()),
                                  pixels(str(small_model), *options, "EXACT=NO"))
    if not options:
        from_menu(layer, "Standard Error as a Layer")
        assert named("standard error").renderer().classificationMax() < 4


def test_a_frame_of_periods_is_the_band_that_shows():
    layer = process_and_load("kpi:fit", INPUT=readings(synthetic_rows()), STAMP="end", **FIELDS)
    canvas.temporalController().setCurrentFrameNumber(3)
    assert canvas.temporalRange().begin() == instant(hour(2))
    from_menu(layer, "This Frame as a Layer")
    frame, bands = (gdal.OpenEx(each.source(), open_options=["SIZE=9,9"]).ReadAsArray()
                    for each in (named("03:00"), layer))
    np.testing.assert_array_equal(frame, bands[3])


def test_the_legend_has_the_variable_and_no_date(small_model):
    layer = iface.addRasterLayer(str(small_model), "t")
    node = QgsProject.instance().layerTreeRoot().findLayer(layer)
    first = iface.layerTreeView().layerTreeModel().layerLegendNodes(node)[0]
    assert first.data(Qt.ItemDataRole.DisplayRole) == "temperature (degC)"


def later_rows():
    return [[*row[:3], hour(48 + index % 4), row[4] + 50]
            for index, row in enumerate(synthetic_rows(steps=4))]


@pytest.mark.parametrize("is_in_terminal", [True, False])
def test_after_a_refit_the_slider_and_the_map_agree(tmp_path, is_in_terminal):
    path = str(tmp_path / "m.kpi")
    layer = process_and_load("kpi:fit", INPUT=readings(synthetic_rows()), OUTPUT=path, **FIELDS)
    sums = iface.addRasterLayer(f"{path}|option:AGGREGATE=sum", "sums")
    QgsProject.instance().layerTreeRoot().findLayer(sums).setItemVisibilityChecked(False)
    settle()
    if is_in_terminal:
        gdal_kpi("fit", "-overwrite", *WGS84, write_csv(tmp_path / "r.csv", later_rows()), path)
        canvas.refreshAllLayers()
    else:
        process_and_load("kpi:fit", INPUT=readings(later_rows()), OUTPUT=path, **FIELDS)
    settle(lambda: layer.bandCount() == 4)
    assert layer.renderer().classificationMin() > 50 and sums.renderer().classificationMin() > 200
    assert_frames_show(layer, path, [], {3: hour(51), 0: hour(48)})
    assert min(row["value"] for row in in_frame(named("stations"))) > 50


def test_a_saved_project_opens_as_it_was_after_it_is_moved(tmp_path):
    project, folder = QgsProject.instance(), tmp_path / "here"
    folder.mkdir()
    path = str(folder / "m.kpi")
    process_and_load("kpi:fit", INPUT=readings(synthetic_rows()), OUTPUT=path, **FIELDS)
    project.removeMapLayer(named("readings"))
    process_and_load("kpi:layer", MODEL=path, AGGREGATE="max", TSTEP="PT2H")
    canvas.temporalController().setCurrentFrameNumber(4)
    assert project.write(str(folder / "p.qgz"))
    iface.newProject(False)
    canvas.temporalController().setNavigationMode(canvas.temporalController().NavigationOff)
    shutil.move(folder, tmp_path / "there")
    assert iface.addProject(str(tmp_path / "there" / "p.qgz"))
    settle()
    assert canvas.mapSettings().isTemporal() and canvas.temporalRange().begin() == instant(hour(4))
    assert canvas.temporalRange().end() == instant(hour(5))
    assert len(in_frame(named("stations"))) == 30
    assert gdal.Open(named("PT2H").source()).RasterCount == 3
