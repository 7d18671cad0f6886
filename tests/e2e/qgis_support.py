"""What the tests that run inside QGIS share."""
import os
import sys

import pytest
from qgis.core import (NULL, QgsFeature, QgsGeometry, QgsProcessingContext, QgsProcessingFeedback,
                       QgsProject, QgsVectorLayer)
from qgis.PyQt.QtCore import QDateTime, Qt

import support

sys.path.insert(0, str(support.BUILD / "qgis"))
sys.path.append("/usr/share/qgis/python/plugins")  # Debian's Processing


def run_and_exit(script, *arguments):
    """PyQGIS can crash while Python tears it down."""
    sys.stdout = sys.stderr = open(1, "w", buffering=1)  # the window has taken them
    os._exit(pytest.main(["-q", "-p", "no:cacheprovider", "-p", "no:faulthandler", "--tb=short",
                          script, *arguments]))


def instant(text):
    return QDateTime.fromString(text, Qt.DateFormat.ISODate)


def memory_layer(kind, fields, rows, crs="EPSG:4326", name="layer"):
    """Each row is a WKT and the attributes."""
    layer = QgsVectorLayer(f"{kind}?crs={crs}" + "".join(f"&field={field}" for field in fields),
                           name, "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        assert layer.dataProvider().addFeature(feature)
    layer.updateExtents()
    return QgsProject.instance().addMapLayer(layer)


def readings_layer(rows):
    """Its times carry no zone, as when they are typed in QGIS."""
    return memory_layer("Point", ["station:string", "when:datetime", "reading:double"], [
        (f"POINT ({lon} {lat})", station, instant(time.rstrip("Z")), NULL if z == "" else z)
        for station, lon, lat, time, z in rows], name="readings")


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.percents = [], []
        self.progressChanged.connect(self.percents.append)

    def pushInfo(self, line):
        self.lines.append(line)

    pushWarning = pushConsoleInfo = pushInfo


def process(algorithm, feedback=None, **parameters):
    import processing
    return processing.run(algorithm, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters},
                          feedback=feedback)


def process_and_load(algorithm, **parameters):
    """The layer that the toolbox would add, if it adds one."""
    import processing
    project, context = QgsProject.instance(), QgsProcessingContext()
    context.setProject(project)
    before = set(project.mapLayers())
    processing.runAndLoadResults(algorithm, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters},
                                 context=context)
    added = map(project.mapLayer, set(project.mapLayers()) - before)
    return next((layer for layer in added if not layer.customProperty("gdal_kpi/recipe")), None)
