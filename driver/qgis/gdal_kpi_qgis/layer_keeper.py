"""Gives each model layer of a project the colours and the times that suit its open options."""
# mypy: allow-subclassing-any
from __future__ import annotations

from typing import Any

import gdal_kpi
from gdal_kpi.view import Address
from qgis.core import Qgis, QgsMessageLog, QgsRasterLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .band_times import BandTimes
from .raster_layers import model_address, options_of, reopen
from .styles import style_maps

# Saved in the project: the view that the layer was first dressed for. After that, its kind of
# renderer and whether it follows the time are the user's choice.
DRESSED_FOR = "gdal_kpi/dressed_for"
QGIS_RENDERERS = ("multibandcolor", "singlebandgray")  # what a raster gets without a style
RESCALING_OPTIONS = {"AGGREGATE", "QUANTITY"}


class LayerKeeper(QObject):
    kept = pyqtSignal(object)  # a layer has got its times
    fitted = pyqtSignal(object)  # a layer has come from a fit
    current: LayerKeeper | None = None

    def __init__(self, project: Any) -> None:
        super().__init__()
        self._project = project
        self._watched: set[str] = set()
        self._is_busy = False
        self.times: dict[str, BandTimes] = {}  # by layer id
        project.layersAdded.connect(self._watch)
        project.layersRemoved.connect(self._forget)
        self._watch(project.mapLayers().values())
        LayerKeeper.current = self

    def close(self) -> None:
        LayerKeeper.current = None
        self._project.layersAdded.disconnect(self._watch)
        self._project.layersRemoved.disconnect(self._forget)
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
            self.times.pop(removed, None)

    def _renew(self, *_: object) -> None:
        self.keep(self.sender())

    def keep(self, layer: Any) -> None:
        if self._is_busy:
            return
        self._is_busy = True
        self.times.pop(layer.id(), None)
        try:
            address = model_address(layer)
            if address and (times := _dress(layer, address)):
                self.times[layer.id()] = times
                self.kept.emit(layer)
        except gdal_kpi.Error as error:
            QgsMessageLog.logMessage(str(error), "KPI", Qgis.MessageLevel.Warning)
        finally:
            self._is_busy = False

    def reopen_all_like(self, fresh: Any) -> None:
        """Layers that were in the project still hold the file that a refit has replaced."""
        address = model_address(fresh)
        for layer in map(self._project.mapLayer, self._watched):
            other = model_address(layer)
            if address and other and other.path == address.path:
                reopen(layer)


def welcome(layer: Any) -> None:
    """For the layer of a fit: a new one, or one of that file which the project has already."""
    if keeper := LayerKeeper.current:
        keeper.reopen_all_like(layer)
        layer.loadDefaultStyle()
        keeper.keep(layer)
        keeper.fitted.emit(layer)


def _dress(layer: Any, address: Address) -> BandTimes | None:
    times = BandTimes.of(address)
    view = "|".join(["timed" if times else "still", *address.options])
    is_new = layer.customProperty(DRESSED_FOR) != view
    is_bare = is_new and layer.renderer().type() in QGIS_RENDERERS
    if is_bare and not layer.loadDefaultStyle()[1] or \
            RESCALING_OPTIONS & set(options_of(address)) and _has_default_style(layer):
        style_maps(address, layer)
    properties = layer.temporalProperties()
    if times:
        times.give_to(layer)
        properties.setIsActive(is_new or properties.isActive())
    elif not properties.fixedTemporalRange().begin().isValid():  # which the user would have set
        properties.setIsActive(False)
    layer.setCustomProperty(DRESSED_FOR, view)
    return times


def _has_default_style(layer: Any) -> bool:
    """Whether it looks as QGIS opens it, so that no choice of the user's would be lost."""
    def look(raster: Any) -> object:
        renderer = raster.renderer()
        return renderer.type(), renderer.legendSymbologyItems()
    return look(layer) == look(QgsRasterLayer(layer.source()))
