"""The slider and the series tool, in the window of QGIS. test_qgis_plugin.py runs this."""
import sys
import time
import traceback

import numpy as np
import pytest
from osgeo import gdal
from qgis import utils
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QSlider

from qgis_support import instant, process, process_and_load, readings_layer
from support import box_around, hour, synthetic_rows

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
    assert not iface.mainWindow().findChild(QDockWidget, "KpiSeries").isVisible()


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
