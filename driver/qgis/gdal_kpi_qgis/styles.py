"""Colours layers: maps as the library does, and stations, outlines and contours."""
from __future__ import annotations

import os
import tempfile
from typing import Any

from gdal_kpi import commands
from gdal_kpi.view import Address
from qgis.core import (QgsCategorizedSymbolRenderer, QgsClassificationJenks, QgsFeatureRequest,
                       QgsGradientColorRamp, QgsGraduatedSymbolRenderer, QgsLabeling, QgsLineSymbol,
                       QgsMapLayer, QgsMarkerSymbol, QgsPalLayerSettings, QgsRendererCategory,
                       QgsSingleSymbolRenderer, QgsVectorLayerSimpleLabeling,
                       QgsVectorLayerTemporalProperties)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .band_times import HAS_RANGE_PER_BAND, BandTimes
from .raster_layers import reopen

ERROR_CLASSES = 5
ERROR_SIZES = 1.6, 5.0  # in mm: from just visible to what stands out among hundreds
# The legend's entry, and the marker's shape, size in mm, colour and rim.
STATION_MARKERS = (("Suspect reading", "diamond", 4.5, "#e4002b", "white"),
                   ("Reading", "circle", 1.5, "#202020", "white"),
                   ("Station", "circle", 1.5, "white", "#606060"))
SHORTEST_LABELLED = 60  # mm of a contour
BAND_LABEL, OUR_LABEL = "legend/label-0", "gdal_kpi/label"


def set_band(renderer: Any, band: int) -> None:
    """Before QGIS 3.38, each kind of renderer has a method of its own."""
    for setter in ("setInputBand", "setGrayBand", "setBand"):
        if hasattr(renderer, setter):
            getattr(renderer, setter)(band)
            return


def label_legend(node: Any, title: str) -> None:
    """In place of the renderer's band, whose date is not that of a layout's map."""
    if node.customProperty(BAND_LABEL, "") == node.customProperty(OUR_LABEL, "") != title:
        node.setCustomProperty(OUR_LABEL, title)
        node.setCustomProperty(BAND_LABEL, title)
        node.layer().legend().itemsChanged.emit()


def style_maps(address: Address, layer: Any, **flags: Any) -> None:
    """Gives the layer the colours that `gdal_kpi style` chooses for that view."""
    style = QDomDocument()
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "style.qml")
        commands.run("style", address.path, output=path, oo=list(address.options), progress=False,
                     **flags)
        with open(path, encoding="utf-8") as file:
            style.setContent(file.read())
    _take_colours(layer, style)


def copy_colours(source: Any, layer: Any) -> None:
    style = QDomDocument()
    source.exportNamedStyle(style)
    _take_colours(layer, style)


def _take_colours(layer: Any, style: Any) -> None:
    bands = layer.renderer().usesBands()
    layer.importNamedStyle(style, QgsMapLayer.StyleCategory.Symbology)
    set_band(layer.renderer(), min(bands[0], layer.bandCount()) if bands else 1)
    layer.triggerRepaint()


def style_export(address: Address, layer: Any) -> None:
    """No .qml is written: beside the model, it could have the name of the model's own."""
    reopen(layer, layer.source())  # QGIS takes the project's layer of that file, if there is one
    style_maps(address, layer)
    times = BandTimes.of(address) if HAS_RANGE_PER_BAND else None
    if times:
        times.give_to(layer)
    layer.temporalProperties().setIsActive(times is not None)


def _label(layer: Any, expression: str, placement: Any) -> None:
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression, settings.placement = expression, True, placement
    text = settings.format()
    text.setSize(8)
    text.buffer().setEnabled(True)
    text.buffer().setSize(0.6)
    settings.setFormat(text)
    if placement == QgsPalLayerSettings.AroundPoint:
        settings.dist = 2.5
    else:
        settings.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
        settings.thinningSettings().setMinimumFeatureSize(SHORTEST_LABELLED)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _draw_last(renderer: Any, expression: str) -> None:
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause(expression)]))
    renderer.setOrderByEnabled(True)


def style_stations(layer: Any) -> None:
    renderer = QgsCategorizedSymbolRenderer(
        "if(suspect IS NOT NULL, 0, if(value IS NOT NULL, 1, 2))",
        [QgsRendererCategory(number, QgsMarkerSymbol.createSimple(
            {"name": shape, "size": str(size), "color": colour, "outline_color": rim,
             "outline_width": "0.25"}), label)
         for number, (label, shape, size, colour, rim) in enumerate(STATION_MARKERS)])
    _draw_last(renderer, "suspect IS NOT NULL")
    layer.setRenderer(renderer)
    _label(layer, "station || ': ' || suspect", QgsPalLayerSettings.AroundPoint)
    times = layer.temporalProperties()
    times.setMode(QgsVectorLayerTemporalProperties.ModeFeatureDateTimeStartAndEndFromFields)
    times.setStartField("time")
    times.setEndField("until")
    times.setIsActive(True)


def style_outline(layer: Any) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(
        QgsLineSymbol.createSimple({"color": "#303030", "width": "0.2"})))


def style_contours(layer: Any) -> None:
    style_outline(layer)
    _label(layer, "round(value, 10)", QgsPalLayerSettings.Line)


def style_errors(layer: Any) -> None:
    """From white to magenta, which no map's ramp has, and with a black rim."""
    renderer = QgsGraduatedSymbolRenderer("rmse")
    renderer.setSourceSymbol(QgsMarkerSymbol.createSimple(
        {"outline_color": "black", "outline_width": "0.25"}))
    renderer.setSourceColorRamp(QgsGradientColorRamp(QColor("white"), QColor("#e000e0")))
    method = QgsClassificationJenks()
    largest = layer.maximumValue(layer.fields().lookupField("rmse")) or 1
    method.setLabelPrecision(max(0, 2 - int(f"{largest:e}".partition("e")[2])))  # three digits
    method.setLabelFormat("RMSE %1 to %2")
    renderer.setClassificationMethod(method)
    renderer.updateClasses(layer, ERROR_CLASSES)
    renderer.setSymbolSizes(*ERROR_SIZES)
    _draw_last(renderer, "rmse")
    layer.setRenderer(renderer)
    layer.triggerRepaint()
