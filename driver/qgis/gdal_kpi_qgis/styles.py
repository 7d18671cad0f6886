"""Colours layers: maps as the library does, and stations by their error."""
from __future__ import annotations

import os
import tempfile
from typing import Any

from gdal_kpi import commands
from gdal_kpi.view import Address
from qgis.core import (QgsClassificationJenks, QgsFeatureRequest, QgsGradientColorRamp,
                       QgsGradientStop, QgsGraduatedSymbolRenderer, QgsMapLayer, QgsMarkerSymbol)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .band_times import HAS_RANGE_PER_BAND, BandTimes
from .raster_layers import reopen

ERROR_CLASSES = 5
ERROR_SIZES = 1.6, 5.0  # in mm: from just visible to what stands out among hundreds


def style_maps(address: Address, layer: Any) -> None:
    """Gives the layer the colours that `gdal_kpi style` chooses for that view."""
    style = QDomDocument()
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "style.qml")
        commands.run("style", address.path, output=path, oo=list(address.options), progress=False)
        with open(path, encoding="utf-8") as file:
            style.setContent(file.read())
    layer.importNamedStyle(style, QgsMapLayer.StyleCategory.Symbology)
    layer.triggerRepaint()


def style_export(address: Address, layer: Any) -> None:
    """No .qml is written: beside the model, it could have the name of the model's own."""
    reopen(layer)  # QGIS takes the project's layer of that file, if there is one
    style_maps(address, layer)
    times = BandTimes.of(address) if HAS_RANGE_PER_BAND else None
    if times:
        times.give_to(layer)
    layer.temporalProperties().setIsActive(times is not None)


def style_errors(layer: Any) -> None:
    renderer = QgsGraduatedSymbolRenderer("rmse")
    renderer.setSourceSymbol(QgsMarkerSymbol.createSimple(
        {"outline_color": "#404040", "outline_width": "0.15"}))
    renderer.setSourceColorRamp(QgsGradientColorRamp(
        QColor("#fff7d6"), QColor("#99000d"), False, [QgsGradientStop(0.5, QColor("#fd8d3c"))]))
    method = QgsClassificationJenks()
    largest = layer.maximumValue(layer.fields().lookupField("rmse")) or 1
    method.setLabelPrecision(max(0, 2 - int(f"{largest:e}".partition("e")[2])))  # three digits
    method.setLabelFormat("RMSE %1 to %2")
    renderer.setClassificationMethod(method)
    renderer.updateClasses(layer, ERROR_CLASSES)
    renderer.setSymbolSizes(*ERROR_SIZES)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("rmse")]))
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)
    layer.triggerRepaint()
