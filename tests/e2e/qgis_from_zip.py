"""What a user does with the zip alone. test_qgis_zip.py runs this in the window of QGIS."""
import json
import os
import shutil
import sys
import time
import traceback
from pathlib import Path

import numpy as np
from osgeo import gdal, osr
from qgis import utils
from qgis.core import Qgis, QgsApplication, QgsPointXY, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QEventLoop, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent

GIVEN = Path("given").resolve()
DENVER = QgsPointXY(-105, 39.7)
iface, canvas, project = utils.iface, utils.iface.mapCanvas(), QgsProject.instance()


def wait_for(answer):
    deadline = time.monotonic() + 60
    while not (found := answer()):
        assert time.monotonic() < deadline
        loop = QEventLoop()
        QTimer.singleShot(100, loop.quit)
        loop.exec()
    return found


def models():
    return [layer for layer in project.mapLayers().values() if isinstance(layer, QgsRasterLayer)]


def drop(path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    for event in QDragEnterEvent(QPoint(9, 9), *how), QDropEvent(QPointF(9, 9), *how):
        QgsApplication.sendEvent(iface.mainWindow(), event)
    return wait_for(models)[0]


def assert_animates(plugin, layer, maps):
    """The middle of the canvas has the colour of each frame's value there."""
    left, width, _, top, _, height = gdal.Open(layer.source()).GetGeoTransform()
    row, column = int((DENVER.y() - top) / height), int((DENVER.x() - left) / width)
    place = QgsPointXY(left + (column + 0.5) * width, top + (row + 0.5) * height)
    iface.setActiveLayer(layer)
    plugin.slider.set_to_chosen_layer()

    def is_drawn(frame):
        if canvas.center().distance(place) > width / 10:  # QGIS zooms to a new layer on a timer
            canvas.setExtent(layer.extent().scaled(0.05))
            canvas.setCenter(place)
            canvas.refresh()
        _, *expected, _ = layer.renderer().shader().shade(float(maps[frame, row, column]))
        image = canvas.grab().toImage()
        return not canvas.isDrawing() and np.allclose(
            image.pixelColor(image.rect().center()).getRgb()[:3], expected, atol=4)
    for frame in 6, 0, len(maps) - 3:
        canvas.temporalController().setCurrentFrameNumber(frame)
        wait_for(lambda: is_drawn(frame))


def open_a_dropped_model(plugin, maps):
    layer = drop(next(GIVEN.glob("*.kpi")))
    dataset = gdal.Open(layer.source())
    transform, crs = json.loads((GIVEN / "place.json").read_text())
    np.testing.assert_array_equal(dataset.ReadAsArray(), maps)
    assert list(dataset.GetGeoTransform()) == transform and layer.crs().authid() == "EPSG:4326"
    assert dataset.GetSpatialRef().IsSame(osr.SpatialReference(crs),
                                          ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES"])
    assert_animates(plugin, layer, maps)
    plugin.tool.start()
    plugin.tool.canvasClicked.emit(canvas.center(), Qt.MouseButton.LeftButton)
    assert len(wait_for(lambda: plugin.tool.plot.series).values) == len(maps)


def fit_and_export(plugin, maps):
    import processing
    project.clear()
    model = str(GIVEN / "fitted.kpi")
    processing.runAndLoadResults("kpi:fit", {
        "INPUT": str(GIVEN / "readings.csv"), "ZFIELD": "value", "TR": 0.025, "OUTPUT": model,
        "BORDER": str(GIVEN / "border.geojson")})
    [layer] = models()
    fitted = gdal.Open(layer.source()).ReadAsArray()
    print("The fit differs from the command's by", np.nanmax(abs(fitted - maps)))
    np.testing.assert_allclose(fitted, maps, atol=1e-3)
    assert_animates(plugin, layer, fitted)
    processing.run("kpi:export", {"MODEL": model, "AGGREGATE": "max", "OUTPUT": "max.tif"})
    np.testing.assert_allclose(gdal.Open("max.tif").ReadAsArray(), fitted.max(0), atol=1e-4)
    processing.runAndLoadResults("kpi:layer", {"MODEL": layer, "AGGREGATE": "mean"})


def move_the_project(maps):
    assert project.write(str(GIVEN / "project.qgs"))
    project.clear()
    shutil.move(GIVEN, "moved")
    assert project.read(os.path.abspath("moved/project.qgs"))
    assert sorted(layer.bandCount() for layer in models()) == [1, len(maps)]


def main():
    sys.stdout = sys.stderr = open(1, "w", buffering=1)  # the window has taken them
    utils.showException = lambda *error, **_: traceback.print_exception(*error[:3])  # no dialog
    try:
        assert not gdal.GetDriverByName("KPI") and "gdal_kpi" not in sys.modules
        utils.updateAvailablePlugins()
        for name in "processing", "gdal_kpi_qgis":
            assert utils.loadPlugin(name) and utils.startPlugin(name)
        assert "bundled" in sys.modules["gdal_kpi"].__file__
        plugin, maps = utils.plugins["gdal_kpi_qgis"], np.load(GIVEN / "maps.npy")
        open_a_dropped_model(plugin, maps)
        fit_and_export(plugin, maps)
        move_the_project(maps)
        print("All is shown in QGIS", Qgis.QGIS_VERSION, "with", gdal.VersionInfo("--version"))
    except BaseException:
        traceback.print_exc()
        iface.mainWindow().grab().save("failure.png")
    os._exit(0)  # PyQGIS can crash while Python tears it down


QTimer.singleShot(0, main)
