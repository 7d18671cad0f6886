"""Loads a model or a layer file in QGIS, draws it, and prints what QGIS made of it as JSON.

usage: qgis_probe.py FILE [TIME...]

Saves drawn-0.png, drawn-1.png, ... with one picture for each time. It is a program of its own
because QGIS changes GDAL's settings for the whole process.
"""
import json
import os
import sys

from qgis.core import (Qgis, QgsApplication, QgsDateTimeRange, QgsLayerDefinition,
                       QgsMapRendererSequentialJob, QgsMapSettings, QgsMeshLayer, QgsProject,
                       QgsRaster, QgsRasterLayer)
from qgis.PyQt.QtCore import QDateTime, QSize, Qt


def load(source):
    project = QgsProject.instance()
    if source.endswith(".qlr"):
        QgsLayerDefinition.loadLayerDefinition(source, project, project.layerTreeRoot())
        return [node.layer() for node in project.layerTreeRoot().findLayers()]
    layer = QgsRasterLayer(source, "model")
    layer.loadDefaultStyle()  # as the desktop program does
    return [layer]


def draw(layers, time, path):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(400, 300))
    settings.setExtent(layers[0].extent())
    instant = QDateTime.fromString(time, Qt.ISODate)
    settings.setIsTemporal(True)
    settings.setTemporalRange(QgsDateTimeRange(instant, instant))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(path)
    box = settings.visibleExtent()
    return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]


def describe(layer):
    shader = layer.renderer().shader().rasterShaderFunction()
    centre = layer.dataProvider().identify(layer.extent().center(), QgsRaster.IdentifyFormatValue)
    return {"crs": layer.crs().authid(), "renderer": layer.renderer().type(),
            "source": layer.source(),
            "bands": [layer.bandName(band + 1) for band in range(layer.bandCount())],
            "ramp": [[item.value, item.color.name(), item.label]
                     for item in shader.colorRampItemList()],
            "identified": list(centre.results().values()), "page": layer.htmlMetadata()}


def describe_mesh(path):
    layer = QgsMeshLayer(path, "mesh", "mdal")
    span = layer.dataProvider().temporalCapabilities().timeExtent()
    return {"span": [end.toString(Qt.ISODate) for end in (span.begin(), span.end())]}


def main(source, *times):
    application = QgsApplication([], False, os.path.abspath("profile"))
    application.initQgis()
    if source.endswith(".nc"):
        return describe_mesh(source)
    folder = os.getcwd()  # loading a layer file changes it
    layers = load(source)
    boxes = [draw(layers, time, f"{folder}/drawn-{index}.png") for index, time in enumerate(times)]
    return {"version": Qgis.QGIS_VERSION_INT, "layers": [layer.name() for layer in layers],
            "boxes": boxes, **describe(layers[0])}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])), flush=True)
    os._exit(0)  # PyQGIS can crash while Python tears it down
