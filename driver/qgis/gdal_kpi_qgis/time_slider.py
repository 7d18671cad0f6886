"""Joins model layers to the Temporal Controller."""
from __future__ import annotations

from contextlib import ExitStack
from typing import Any

import gdal_kpi
import numpy as np
from gdal_kpi.view import Address, View
from qgis.core import (Qgis, QgsDateTimeRange, QgsInterval, QgsProject, QgsTemporalNavigationObject,
                       QgsUnitTypes)
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

from .band_times import HAS_RANGE_PER_BAND, BandTimes
from .features import as_instant
from .layer_keeper import LayerKeeper, connect
from .provider import TITLE
from .raster_layers import changed, model_address
from .styles import set_band

Mode = QgsTemporalNavigationObject.NavigationMode
Unit = QgsUnitTypes.TemporalUnit
CONTROLLER_LINES = 8  # of text: the height of its title and its three rows of controls
SEARCHED_BANDS = 400  # for one with rain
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
    """Before QGIS 3.38 the map depends on the band that is set here; later only the menu does."""

    def __init__(self, iface: Any, keeper: LayerKeeper, undo: ExitStack) -> None:
        self._iface, self._keeper, self._canvas = iface, keeper, iface.mapCanvas()
        self._controller = self._canvas.temporalController()
        self._soon = QTimer(singleShot=True, interval=0)  # layers must not change while drawn
        undo.callback(self._soon.stop)
        connect(undo, self._soon.timeout, keeper.notice_refits)
        connect(undo, self._canvas.renderStarting, self._soon.start)
        connect(undo, self._canvas.temporalRangeChanged, self._follow)
        connect(undo, keeper.kept, self._show_band)
        connect(undo, keeper.fitted, self._offer)
        connect(undo, QgsProject.instance().writeProject, self._save)
        connect(undo, iface.projectRead, self._restore)

    def _follow(self) -> None:
        for layer_id in self._keeper.times:
            if layer := QgsProject.instance().mapLayer(layer_id):
                self._show_band(layer)

    def _show_band(self, layer: Any) -> None:
        renderer, times = layer.renderer(), self._keeper.times.get(layer.id())
        if not (times and self._canvas.mapSettings().isTemporal()
                and layer.temporalProperties().isActive() and len(renderer.usesBands()) == 1):
            return
        band = times.band_at(self._canvas.temporalRange())
        if renderer.usesBands() != [band]:
            set_band(renderer, band)
            if not HAS_RANGE_PER_BAND:
                self._canvas.stopRendering()  # or it would cache the picture of the old band
                layer.triggerRepaint(True)

    def _offer(self, layer: Any) -> None:
        """After a fit, the slider takes the dates of the model itself."""
        address = model_address(layer)
        if address and not address.options and layer.id() in self._keeper.times:
            self._set_to(layer)

    def set_to_chosen_layer(self) -> None:
        layer = chosen_layer(self._iface)
        if layer and layer.id() in self._keeper.times:
            self._set_to(layer)
        elif layer:
            self._iface.messageBar().pushMessage(
                TITLE, "This layer has one map, which shows at all times.", Qgis.MessageLevel.Info)

    def move_to(self, layer: Any, date: np.datetime64) -> None:
        """If no frame starts with the band of that date, the slider is first set to the layer."""
        if times := self._keeper.times.get(layer.id()):
            start = times.starts[times.index_of(date)]
            self._go_to(start)
            if self._now() != start:
                self._set_to(layer)
                self._go_to(start)

    def _now(self) -> np.datetime64 | None:
        begin = self._canvas.temporalRange().begin()
        is_on = self._controller.navigationMode() == Mode.Animated and begin.isValid()
        return np.datetime64(begin.toMSecsSinceEpoch(), "ms") if is_on else None

    def _go_to(self, time: np.datetime64) -> None:
        self._controller.setCurrentFrameNumber(
            self._controller.findBestFrameNumberForFrameStart(as_instant(time)))

    def _set_to(self, layer: Any) -> None:
        """One frame for each band. The slider stays at its time if the layer has that."""
        times, now, controller = self._keeper.times[layer.id()], self._now(), self._controller
        layer.temporalProperties().setIsActive(True)
        controller.setNavigationMode(Mode.Animated)
        controller.setTemporalExtents(times.span())
        step = even_step(times)
        if step is None:
            controller.setAvailableTemporalRanges(times.ranges())
        controller.setFrameDuration(step or QgsInterval(1, Unit.TemporalIrregularStep))
        if now is not None and times.starts[0] <= now < times.ends[-1]:
            controller.setCurrentFrameNumber(int(np.searchsorted(times.starts, now, "right")) - 1)
        else:
            controller.setCurrentFrameNumber(_band_worth_seeing(model_address(layer)))
        self._show_controller()

    def _show_controller(self) -> None:
        panel = self._iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
        if panel:
            show_panel(self._iface, panel, CONTROLLER_LINES * panel.fontMetrics().height())

    def _save(self, _document: Any) -> None:
        """QGIS saves only what was set in its own panel, and never the frame."""
        controller, project = self._controller, QgsProject.instance()
        project.removeEntry("gdal_kpi", "slider")
        if self._keeper.times and self._now() is not None:
            span, step = controller.temporalExtents(), controller.frameDuration()
            project.writeEntry("gdal_kpi", "slider", list(map(str, [
                span.begin().toMSecsSinceEpoch(), span.end().toMSecsSinceEpoch(),
                step.originalDuration(), QgsUnitTypes.encodeUnit(step.originalUnit()),
                controller.currentFrameNumber()])))

    def _restore(self) -> None:
        saved, _ = QgsProject.instance().readListEntry("gdal_kpi", "slider")
        if len(saved) != 5 or not self._keeper.times:
            return
        *ends, duration, unit, frame = saved
        controller = self._controller
        controller.setNavigationMode(Mode.Animated)
        controller.setTemporalExtents(QgsDateTimeRange(
            *(as_instant(np.datetime64(int(end), "ms")) for end in ends), True, False))
        step = QgsInterval(float(duration), QgsUnitTypes.decodeTemporalUnit(unit)[0])
        if step.originalUnit() == Unit.TemporalIrregularStep:
            controller.setAvailableTemporalRanges(
                max(self._keeper.times.values(), key=lambda times: len(times.starts)).ranges())
        controller.setFrameDuration(step)
        controller.setCurrentFrameNumber(int(frame))
        self._show_controller()


def _band_worth_seeing(address: Address | None) -> int:
    """The first, counted from 0. Of rain, whose dry maps are blank, it is the wettest."""
    if not address or gdal_kpi.Model(address.path).kind != "rain" or address.options:
        return 0
    with View(changed(address, SIZE="24,24")) as view:
        bands, rows, columns = map(range, view.shape)
        return int(np.nansum(view.read(bands[:SEARCHED_BANDS], rows, columns), (1, 2)).argmax())


def even_step(times: BandTimes) -> Any:
    """In the longest unit that measures it; None if the bands are uneven."""
    for code, unit in UNITS.items():
        whole = times.starts.astype(f"datetime64[{code}]")
        steps = np.unique(np.diff(whole).astype(np.int64))
        if len(steps) == 1 and len(np.unique(times.starts - whole)) == 1:
            return QgsInterval(float(steps[0]), unit)
    return None
