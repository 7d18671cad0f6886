"""Keeps each model layer of a project true to its file and its open options."""
# mypy: allow-subclassing-any
from __future__ import annotations

import zlib
from contextlib import ExitStack
from typing import Any

import gdal_kpi
from gdal_kpi.view import Address
from qgis.core import Qgis, QgsMessageLog, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .band_times import BandTimes
from .raster_layers import (model_address, options_of, reopen, saved_source, source_of, title_of,
                            with_own_style)
from .styles import copy_colours, label_legend, set_band, style_maps

# Saved in the project: the view that the layer was first dressed for, and the colours that it last
# got by itself. Other colours, and whether it follows the time, are the user's choice.
DRESSED_FOR, DRESSED_AS = "gdal_kpi/dressed_for", "gdal_kpi/dressed_as"
QGIS_RENDERERS = ("multibandcolor", "singlebandgray")  # what a raster gets without a style
RESCALING_OPTIONS = {"AGGREGATE", "QUANTITY", "QUANTILE", "TIME_STEP"}


def connect(undo: ExitStack, signal: Any, function: Any) -> None:
    signal.connect(function)
    undo.callback(signal.disconnect, function)


class LayerKeeper(QObject):
    kept = pyqtSignal(object)  # a model layer has got its colours and times
    fitted = pyqtSignal(object)  # its file has come from a fit, here or elsewhere
    lost = pyqtSignal(object)  # its open options do not suit the new file
    reported = pyqtSignal(str, int)  # a fit has written this report, and found so many suspects
    current: LayerKeeper | None = None

    def __init__(self, project: Any, undo: ExitStack) -> None:
        super().__init__()
        self._project = project
        self._watched: set[str] = set()
        self._is_busy = False
        # These three are by layer id.
        self._files: dict[str, tuple[Address, object]] = {}  # with the file's stamp
        self._titles: dict[str, str] = {}
        self.times: dict[str, BandTimes] = {}
        connect(undo, project.layersAdded, self._watch)
        connect(undo, project.layersRemoved, self._forget)
        connect(undo, project.writeMapLayer, self._save_source)
        connect(undo, project.layerTreeRoot().addedChildren, self._label_legends)
        undo.callback(self._close)
        self._watch(project.mapLayers().values())
        LayerKeeper.current = self

    def _close(self) -> None:
        LayerKeeper.current = None
        for layer in map(self._project.mapLayer, self._watched):
            layer.styleChanged.disconnect(self._renew)
            layer.dataSourceChanged.disconnect(self._renew)

    def _watch(self, layers: Any) -> None:
        for layer in layers:
            if isinstance(layer, QgsRasterLayer) and layer.id() not in self._watched:
                self._watched.add(layer.id())
                # The window loads the .qml again once it has added the layer.
                layer.styleChanged.connect(self._renew)
                layer.dataSourceChanged.connect(self._renew)
                self.keep(layer)

    def _forget(self, ids: list[str]) -> None:
        self._watched.difference_update(ids)
        for removed in ids:
            self._files.pop(removed, None)
            self._titles.pop(removed, None)
            self.times.pop(removed, None)

    def _renew(self, *_: object) -> None:
        self.keep(self.sender())

    def keep(self, layer: Any, is_refit: bool = False) -> None:
        if self._is_busy:
            return
        self._is_busy = True
        try:
            if is_refit:
                _reopen_refitted(layer, self._files[layer.id()][0])
            self.times.pop(layer.id(), None)
            self._titles.pop(layer.id(), None)
            if address := model_address(layer):
                self._keep_model(layer, address, is_refit)
            elif layer.isValid():
                self._files.pop(layer.id(), None)
        except gdal_kpi.Error as error:
            QgsMessageLog.logMessage(str(error), "KPI", Qgis.MessageLevel.Warning)
        finally:
            self._is_busy = False

    def _keep_model(self, layer: Any, address: Address, is_refit: bool) -> None:
        if self._files.get(layer.id(), [None])[0] != address:
            self._files[layer.id()] = address, address.stamp()
        if address.options and layer.source() != source_of(address):
            reopen(layer, source_of(address))
        if times := _dress(layer, address, is_refit):
            self.times[layer.id()] = times
        self._titles[layer.id()] = title_of(address)
        self._label_legends()
        self.kept.emit(layer)

    def _label_legends(self, *_: object) -> None:
        for node in self._project.layerTreeRoot().findLayers():
            if node.layerId() in self._titles:
                label_legend(node, self._titles[node.layerId()])

    def _save_source(self, layer: Any, element: Any, _document: Any) -> None:
        if layer.id() in self._files and layer.source() != self._files[layer.id()][0].path:
            source = saved_source(self._files[layer.id()][0], self._project)
            element.firstChildElement("datasource").firstChild().setNodeValue(source)

    def notice_refits(self) -> None:
        """QGIS would draw a replaced file's bands under the old file's dates."""
        for layer_id, (address, stamp) in list(self._files.items()):
            if address.stamp() not in (stamp, None):
                self._files[layer_id] = address, address.stamp()
                layer = self._project.mapLayer(layer_id)
                self.keep(layer, is_refit=True)
                (self.fitted if layer.isValid() else self.lost).emit(layer)


def _reopen_refitted(layer: Any, address: Address) -> None:
    """The new file may lack the band that the layer shows."""
    bands = layer.renderer().usesBands() if layer.renderer() else []
    set_band(layer.renderer(), 1)
    reopen(layer, source_of(address))
    if len(bands) == 1 and bands[0] <= layer.bandCount():
        set_band(layer.renderer(), bands[0])


def _look(layer: Any) -> str:
    renderer = layer.renderer()
    items = [(label, colour.name()) for label, colour in renderer.legendSymbologyItems()]
    return f"{renderer.type()} {zlib.crc32(repr(items).encode())}"


def _colour(layer: Any, address: Address, is_new: bool, is_refit: bool) -> None:
    """Only while the layer looks as it was opened, so that no choice of the user's is lost."""
    own = with_own_style(address.path)
    is_bare = is_new and layer.renderer().type() in QGIS_RENDERERS
    is_stale = is_refit and _look(layer) == layer.customProperty(DRESSED_AS)
    if not (is_bare or is_stale or own.isValid() and _look(layer) == _look(own)):
        return
    if RESCALING_OPTIONS & set(options_of(address)) or not own.isValid() \
            or own.renderer().type() in QGIS_RENDERERS:
        if is_new or is_stale or layer.renderer().type() not in QGIS_RENDERERS:
            style_maps(address, layer)
    elif is_bare or is_stale:
        copy_colours(own, layer)
    layer.setCustomProperty(DRESSED_AS, _look(layer))


def _dress(layer: Any, address: Address, is_refit: bool) -> BandTimes | None:
    times = BandTimes.of(address)
    view = "|".join(["timed" if times else "still", *address.options])
    is_new = layer.customProperty(DRESSED_FOR) != view
    _colour(layer, address, is_new, is_refit)
    properties = layer.temporalProperties()
    if times:
        times.give_to(layer)
        properties.setIsActive(is_new or properties.isActive())
    elif not properties.fixedTemporalRange().begin().isValid():  # which the user would have set
        properties.setIsActive(False)
    layer.setCustomProperty(DRESSED_FOR, view)
    return times
