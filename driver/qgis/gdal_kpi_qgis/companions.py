"""Vector layers that are made from a model layer: its stations, its outline and its contours.

They are in memory. A project saves only how each is made, so they agree with the model's file
when the project is opened again, and after a refit.
"""
from __future__ import annotations

import json
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import gdal_kpi
import numpy as np
from gdal_kpi import abi
from gdal_kpi.tables import Columns
from gdal_kpi.view import Address, View
from osgeo import gdal, ogr
from qgis.core import Qgis, QgsGeometry, QgsMessageLog, QgsPointXY, QgsProject, QgsVectorLayer

from . import features, styles
from .band_times import BandTimes
from .gdal_calls import checked
from .layer_keeper import LayerKeeper, connect
from .raster_layers import has_fixed_stations, model_address, source_of

RECIPE, FINDINGS = "gdal_kpi/recipe", "gdal_kpi/findings"
UNSAVED = "skipMemoryLayersCheck"  # with it, QGIS does not warn that the features will be lost
MOST_READINGS = 300_000  # beyond which QGIS takes too long to find those of a frame
Rows = Iterator[tuple[Any, list[Any]]]


def _fingerprint(path: str) -> int:
    """Unlike the file's date, it stays the same in a copy."""
    try:
        with open(path, "rb") as file:
            start, size = file.read(1 << 16), file.seek(0, 2)
            file.seek(-len(start), 2)
            return size + zlib.crc32(start + file.read())
    except OSError:
        return 0


def note_findings(model: Any, path: str, report: str, suspects: Columns) -> None:
    """What only the fit knows is kept with its layer, for as long as the file is that fit's."""
    table = {name: (column.astype("datetime64[ms]").astype(str) if name == "time" else column
                    ).tolist() for name, column in suspects.items()}
    model.setCustomProperty(FINDINGS, json.dumps({
        "of": _fingerprint(path), "suspects": table,
        "report": report and QgsProject.instance().writePath(report)}))


def findings_of(address: Address) -> dict[str, Any]:
    for layer in QgsProject.instance().mapLayers().values():
        findings: dict[str, Any] = json.loads(layer.customProperty(FINDINGS, "{}"))
        if findings and findings["of"] == _fingerprint(address.path):
            return findings
    return {}


def _stations(address: Address) -> Rows:
    """A row for each reading. A station whose readings are not at hand has one, without a time."""
    table = findings_of(address).get("suspects", {})
    suspects: dict[str, dict[int, list[Any]]] = {}
    times = BandTimes.of(Address(address.path))
    for row, name in enumerate(table.get("station", [])):
        step = times.index_of(np.datetime64(table["time"][row])) if times else 0
        suspects.setdefault(name, {})[step] = [table[key][row]
                                               for key in ("value", "estimate", "reason")]
    spans = [[span.begin(), span.end()] for span in times.ranges()] if times else [[None, None]]
    with View(Address(address.path), abi.VIEW_POINTS) as view:
        stations = view.stations() if has_fixed_stations(address.path) else []
        for index, (name, x, y) in enumerate(stations):
            rows = {}
            if len(stations) * len(spans) <= MOST_READINGS:
                rows = {step: [value, None, None] for step, value
                        in enumerate(view.readings(index).tolist()) if value == value}
            point = QgsGeometry.fromPointXY(QgsPointXY(x, y))
            if not rows:
                yield point, [name, *[None] * 5]
            for step, cells in {**rows, **suspects.get(name, {})}.items():
                yield point, [name, *spans[step], *cells]


def _outline(address: Address) -> Rows:
    with View(Address(address.path), abi.VIEW_POINTS) as view:
        for ring in view.rings():
            corners = [QgsPointXY(x, y) for x, y in ring.tolist()]
            yield QgsGeometry.fromPolylineXY(corners + corners[:1]), []


def _contours(address: Address, options: list[str], band: int, interval: float) -> Rows:
    raster = checked(gdal.Open, source_of(Address(address.path, tuple(options))))
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    lines = source.CreateLayer("contours", geom_type=ogr.wkbLineString)
    lines.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
    maps = raster.GetRasterBand(band)
    checked(gdal.ContourGenerateEx, maps, lines, [f"LEVEL_INTERVAL={interval!r}", "ELEV_FIELD=0",
                                                  f"NODATA={maps.GetNoDataValue()}"])
    for line in lines:
        yield QgsGeometry.fromWkt(line.GetGeometryRef().ExportToWkt()), [line.GetField(0)]


# Of each kind: its geometry and fields, its rows, and its style.
KINDS: dict[str, tuple[str, Callable[..., Rows], Callable[[Any], None]]] = {
    "stations": ("Point?field=station:string&field=time:datetime&field=until:datetime"
                 "&field=value:double&field=estimate:double&field=suspect:string", _stations,
                 styles.style_stations),
    "outline": ("LineString?", _outline, styles.style_outline),
    "contours": ("LineString?field=value:double", _contours, styles.style_contours)}


def _recipe(layer: Any) -> dict[str, Any]:
    return dict(json.loads(layer.customProperty(RECIPE, "{}")))


def _companions_of(model_id: str) -> list[Any]:
    return [layer for layer in QgsProject.instance().mapLayers().values()
            if _recipe(layer).get("model") == model_id]


def _fill(layer: Any, model: Any) -> None:
    recipe, provider, address = _recipe(layer), layer.dataProvider(), model_address(model)
    origin = repr(address and (address, address.stamp(), hash(model.customProperty(FINDINGS, ""))))
    if layer.property("origin") == origin:  # a Qt property, which no project saves
        return
    layer.setProperty("origin", origin)
    provider.truncate()
    if address:
        layer.setCrs(model.crs())
        rows = KINDS[recipe["kind"]][1](address, **recipe["settings"])
        provider.addFeatures([features.feature(*row) for row in rows])
    layer.updateExtents()
    layer.triggerRepaint()


def place_above(layer: Any, other: Any) -> Any:
    project = QgsProject.instance()
    node = project.layerTreeRoot().findLayer(other)
    group = node.parent() if node else project.layerTreeRoot()
    project.addMapLayer(layer, False)
    group.insertLayer(group.children().index(node) if node else 0, layer)
    return layer


def add(model: Any, kind: str, name: str, **settings: Any) -> Any:
    """Or renews it, if the project has it already."""
    recipe = {"model": model.id(), "kind": kind, "settings": settings}
    for layer in _companions_of(model.id()):
        if _recipe(layer) == recipe:
            _fill(layer, model)
            return layer
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    layer = QgsVectorLayer(KINDS[kind][0], name, "memory", options)
    layer.setCustomProperty(RECIPE, json.dumps(recipe))
    layer.setCustomProperty(UNSAVED, 1)
    _fill(layer, model)
    layer.setReadOnly()
    KINDS[kind][2](layer)
    return place_above(layer, model)


def add_stations(model: Any, with_outline: bool = True) -> None:
    if (address := model_address(model)) and has_fixed_stations(address.path):
        add(model, "stations", f"{model.name()}: stations")
    if with_outline:
        add(model, "outline", f"{model.name()}: outline")


def _refill(model: Any) -> None:
    for layer in _companions_of(model.id()):
        try:
            _fill(layer, model)
        except gdal_kpi.Error as error:
            QgsMessageLog.logMessage(f"{layer.name()}: {error}", "KPI", Qgis.MessageLevel.Warning)


def _refill_all(*_: object) -> None:
    for layer in QgsProject.instance().mapLayers().values():
        if model_address(layer):
            _refill(layer)


def _orphan(ids: list[str]) -> None:
    """Without their model they are scratch layers like any other."""
    for layer in (layer for removed in ids for layer in _companions_of(removed)):
        layer.removeCustomProperty(RECIPE)
        layer.removeCustomProperty(UNSAVED)


def look_after(keeper: LayerKeeper, undo: ExitStack) -> None:
    connect(undo, keeper.fitted, _refill)
    connect(undo, QgsProject.instance().readProject, _refill_all)
    connect(undo, QgsProject.instance().layersRemoved, _orphan)
