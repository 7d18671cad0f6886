"""Drives the time slider in the window of QGIS, as a user would, and notes what the map shows.

usage: KPI_FILE=FILE KPI_FRAMES=N,N,... qgis --code qgis_slider.py

Saves drawn-0.png, drawn-1.png, ... and slider.json with their times and extents.
"""
import json
import os
import traceback

from qgis.core import QgsLayerDefinition, QgsProject
from qgis.PyQt.QtCore import QEventLoop, Qt, QTimer
from qgis.PyQt.QtWidgets import QAbstractButton, QDockWidget, QSlider
from qgis.utils import iface


def settle(canvas):
    loop = QEventLoop()
    QTimer.singleShot(200, loop.quit)  # the canvas starts to draw on a timer
    loop.exec()
    canvas.waitWhileRendering()


def slide(source, frames):
    folder, project, canvas = os.getcwd(), QgsProject.instance(), iface.mapCanvas()
    if source.endswith(".qlr"):
        QgsLayerDefinition.loadLayerDefinition(source, project, project.layerTreeRoot())
    else:
        iface.addRasterLayer(source, "model")
    window = iface.mainWindow()
    window.resize(1024, 768)
    panel = window.findChild(QDockWidget, "Temporal Controller")
    panel.show()
    settle(canvas)
    panel.findChild(QAbstractButton, "mNavigationAnimated").click()
    (panel.findChild(QAbstractButton, "mSetRangeButton") or
     panel.findChild(QAbstractButton, "mSetToProjectTimeButton")).click()
    canvas.zoomToFullExtent()
    slider = panel.findChild(QSlider, "mAnimationSlider") or panel.findChild(QSlider)
    seen = []
    for index, frame in enumerate(frames):
        slider.setValue(frame)
        settle(canvas)
        canvas.saveAsImage(f"{folder}/drawn-{index}.png")
        box = canvas.extent()
        seen.append({"time": canvas.temporalRange().begin().toUTC().toString(Qt.ISODate),
                     "box": [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]})
    window.grab().save(f"{folder}/window.png")
    with open(f"{folder}/slider.json", "w") as file:
        json.dump(seen, file)


def main():
    try:
        slide(os.environ["KPI_FILE"], [int(frame) for frame in os.environ["KPI_FRAMES"].split(",")])
    except Exception:
        traceback.print_exc(file=open(2, "w", buffering=1))
        os._exit(1)
    os._exit(0)  # without the question about saving the project


QTimer.singleShot(0, main)
