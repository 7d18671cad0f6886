"""Joins model layers to the Temporal Controller."""
from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import (Qgis, QgsInterval, QgsProject, QgsSingleBandPseudoColorRenderer,
                       QgsTemporalNavigationObject, QgsUnitTypes)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget

from .band_times import HAS_RANGE_PER_BAND, BandTimes
from .layer_keeper import LayerKeeper
from .provider import TITLE
from .raster_layers import model_address

Mode = QgsTemporalNavigationObject.NavigationMode
Unit = QgsUnitTypes.TemporalUnit
CONTROLLER_LINES = 8  # of text: the height of its title and its three rows of controls
# numpy's unit and QGIS's, from the longest.
UNITS = {"Y": Unit.TemporalYears, "M": Unit.TemporalMonths, "D": Unit.TemporalDays,
         "h": Unit.TemporalHours, "m": Unit.TemporalMinutes, "s": Unit.TemporalSeconds}


def chosen_layer(iface: Any) -> Any:
    """The active layer if it is a model, or else the topmost visible model. Says so if none is."""
    for layer in (iface.activeLayer(), *iface.mapCanvas().layers()):
        if model_address(layer):
            return layer
    iface.messageBar().pushMessage(TITLE, "Add a .kpi file to the map first, or fit a model.",
                                   Qgis.MessageLevel.Info)
    return None


def show_panel(iface: Any, panel: Any, height: int) -> None:
    """Left to Qt, two panels would take most of the map's room."""
    if not panel.isVisible():
        panel.show()
        iface.mainWindow().resizeDocks([panel], [height], Qt.Orientation.Vertical)


class TimeSlider:
    """Before QGIS 3.38 the map depends on the band that is set here; later only the legend does."""

    def __init__(self, iface: Any, keeper: LayerKeeper) -> None:
        self._iface, self._keeper, self._canvas = iface, keeper, iface.mapCanvas()
        self._canvas.temporalRangeChanged.connect(self._follow)
        keeper.kept.connect(self._show_band)
        keeper.fitted.connect(self._offer)

    def close(self) -> None:
        self._canvas.temporalRangeChanged.disconnect(self._follow)

    def _follow(self) -> None:
        for layer_id in self._keeper.times:
            if layer := QgsProject.instance().mapLayer(layer_id):
                self._show_band(layer)

    def _show_band(self, layer: Any) -> None:
        renderer = layer.renderer()
        if not (self._canvas.mapSettings().isTemporal() and layer.temporalProperties().isActive()
                and len(renderer.usesBands()) == 1):
            return
        band = self._keeper.times[layer.id()].band_at(self._canvas.temporalRange())
        if renderer.usesBands() == [band]:
            return
        if HAS_RANGE_PER_BAND:
            renderer.setInputBand(band)
        else:
            _set_band(renderer, band)
            layer.triggerRepaint(True)
        self._iface.layerTreeView().refreshLayerSymbology(layer.id())

    def _offer(self, layer: Any) -> None:
        """A slider that is in use stays as it is."""
        times = self._keeper.times.get(layer.id())
        if times and not self._canvas.mapSettings().isTemporal():
            self._set_to(times)

    def set_to_chosen_layer(self) -> None:
        layer = chosen_layer(self._iface)
        if layer and layer.id() in self._keeper.times:
            layer.temporalProperties().setIsActive(True)
            self._set_to(self._keeper.times[layer.id()])
        elif layer:
            self._iface.messageBar().pushMessage(
                TITLE, "This layer has one map, which shows at all times.", Qgis.MessageLevel.Info)

    def _set_to(self, times: BandTimes) -> None:
        """One frame for each band."""
        controller = self._canvas.temporalController()
        controller.setNavigationMode(Mode.Animated)
        controller.setTemporalExtents(times.span())
        step = even_step(times)
        if step is None:
            controller.setAvailableTemporalRanges(times.ranges())
        controller.setFrameDuration(step or QgsInterval(1, Unit.TemporalIrregularStep))
        controller.setCurrentFrameNumber(0)
        panel = self._iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
        if panel:
            show_panel(self._iface, panel, CONTROLLER_LINES * panel.fontMetrics().height())


def _set_band(renderer: Any, band: int) -> None:
    if isinstance(renderer, QgsSingleBandPseudoColorRenderer):
        renderer.setBand(band)
    for setter in ("setGrayBand", "setInputBand"):  # the latter of contours
        if hasattr(renderer, setter):
            getattr(renderer, setter)(band)


def even_step(times: BandTimes) -> Any:
    """In the longest unit that measures it; None if the bands are uneven."""
    for code, unit in UNITS.items():
        whole = times.starts.astype(f"datetime64[{code}]")
        steps = np.unique(np.diff(whole).astype(np.int64))
        if len(steps) == 1 and len(np.unique(times.starts - whole)) == 1:
            return QgsInterval(float(steps[0]), unit)
    return None
