"""The map tool that plots the series at a clicked place, and its panel."""
# mypy: allow-subclassing-any
from __future__ import annotations

from html import escape
from typing import Any

import gdal_kpi
from gdal_kpi.view import Address
from qgis.core import (QgsApplication, QgsCsException, QgsDistanceArea, QgsPointXY, QgsProject,
                       QgsTask, QgsUnitTypes)
from qgis.gui import QgsDockWidget, QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QToolBar, QWidget

from .provider import TITLE
from .raster_layers import model_address
from .series import Series, Station, series_at
from .series_plot import STATION_COLOUR, SeriesPlot
from .time_slider import TimeSlider, chosen_layer, show_panel


class _Sampling(QgsTask):
    """A long series takes seconds, so it is sampled off the window's thread."""

    def __init__(self, address: Address, place: Any) -> None:
        super().__init__("Sampling the series")
        self._arguments = address, place.x(), place.y()
        self.outcome: Series | str = "Cancelled."

    def run(self) -> bool:
        try:
            self.outcome = series_at(*self._arguments, lambda done: not self.isCanceled())
        except gdal_kpi.Cancelled:
            pass
        except gdal_kpi.Error as error:
            self.outcome = str(error)
        return True  # or QGIS would announce a failed task


class SeriesTool(QgsMapToolEmitPoint):
    def __init__(self, iface: Any, slider: TimeSlider) -> None:
        super().__init__(iface.mapCanvas())
        self._iface, self._slider, self._layer_id = iface, slider, ""
        self._tasks: list[_Sampling] = []  # that run; the last is the one to show
        self._marks: list[Any] = []
        self.plot = SeriesPlot()
        self.panel = QgsDockWidget("Series")
        self.panel.setObjectName("KpiSeries")
        self.panel.setWidget(self._plot_with_buttons())
        self.plot.picked.connect(self._move_slider)
        self.panel.closed.connect(self._clear)
        iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
        self.panel.hide()
        self.canvasClicked.connect(self._plot_at)
        self.canvas().temporalRangeChanged.connect(self._mark_time)
        self.canvas().destinationCrsChanged.connect(self._clear)
        QgsProject.instance().cleared.connect(self._clear)

    def close(self) -> None:
        QgsProject.instance().cleared.disconnect(self._clear)
        self.canvas().destinationCrsChanged.disconnect(self._clear)
        self.canvas().temporalRangeChanged.disconnect(self._mark_time)
        self.canvas().unsetMapTool(self)
        self._clear()
        self._iface.removeDockWidget(self.panel)
        for task in self._tasks:
            task.waitForFinished()
        # Now, while Python still runs. QGIS would delete them after it has ended Python.
        sip.delete(self.panel)
        sip.delete(self)

    def _plot_with_buttons(self) -> Any:
        buttons, both = QToolBar(orientation=Qt.Orientation.Vertical), QWidget()
        buttons.setIconSize(QSize(16, 16))
        for picture, text, function in (
                ("mActionZoomFullExtent", "Show the Whole Series", self.plot.show_all),
                ("mActionFileSave", "Save as CSV…", lambda: self._save("csv")),
                ("mActionSaveMapAsImage", "Save as PNG…", lambda: self._save("png"))):
            buttons.addAction(QgsApplication.getThemeIcon(f"/{picture}.svg"), text, function)
        layout = QHBoxLayout(both)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(buttons)
        layout.addWidget(self.plot, 1)
        return both

    def _save(self, suffix: str) -> None:
        series = self.plot.series
        path = series and QFileDialog.getSaveFileName(
            self.panel, "Save the Series", f"series.{suffix}", f"{suffix.upper()} (*.{suffix})")[0]
        try:
            if series and path and suffix == "csv":
                series.save(path)
            elif path and not self.plot.grab().save(path, "PNG"):
                raise OSError(0, "check the folder and its permissions")
        except OSError as error:
            self._iface.messageBar().pushWarning(
                TITLE, escape(f"Cannot write {path}: {error.strerror}"))

    def _move_slider(self, time: Any) -> None:
        if layer := QgsProject.instance().mapLayer(self._layer_id):
            self._slider.move_to(layer, time)

    def start(self) -> None:
        self.canvas().setMapTool(self)
        if not self.plot.series:
            self._clear()
        show_panel(self._iface, self.panel, self.panel.sizeHint().height())

    def _clear(self) -> None:
        for task in self._tasks:
            task.cancel()
        while self._marks:
            self.canvas().scene().removeItem(self._marks.pop())
        self.panel.setWindowTitle("Series")
        self.plot.show_text("Click on a model's map to plot its series. In the plot, the wheel "
                            "zooms, a drag pans, and a click moves the time slider.")

    def _plot_at(self, point: Any, _button: Any = None) -> None:
        layer = chosen_layer(self._iface)
        address = model_address(layer)
        if not address:
            return
        self._clear()
        show_panel(self._iface, self.panel, self.panel.sizeHint().height())
        try:
            place = self.toLayerCoordinates(layer, point)
        except QgsCsException:
            return
        self._mark(point, QgsVertexMarker.IconType.ICON_CROSS, QColor("black"))
        digits = 4 if layer.crs().isGeographic() else 0  # some metres either way
        self.panel.setWindowTitle(f"Series of {layer.name()} at {place.toString(digits)}")
        self.plot.show_text("Sampling…")
        task, layer_id, crs = _Sampling(address, place), layer.id(), layer.crs()
        self._tasks.append(task)
        for signal in (task.taskCompleted, task.taskTerminated):
            signal.connect(lambda: self._finish(task, layer_id, crs, place))
        QgsApplication.taskManager().addTask(task)

    def _finish(self, task: _Sampling, layer_id: str, crs: Any, place: Any) -> None:
        self._tasks.remove(task)
        layer = QgsProject.instance().mapLayer(layer_id)
        if task.isCanceled() or not layer:
            return
        if isinstance(task.outcome, str):
            self.plot.show_text(task.outcome)
            return
        self._layer_id, station = layer_id, task.outcome.station
        if station:
            self._mark(self.toMapCoordinates(layer, QgsPointXY(station.x, station.y)),
                       QgsVertexMarker.IconType.ICON_CIRCLE, STATION_COLOUR)
        self.plot.show_series(task.outcome, _describe(station, crs, place) if station else "")
        self._mark_time()

    def _mark(self, point: Any, shape: Any, colour: Any) -> None:
        """With a white rim, since the map may have any colour."""
        for pen, width in ((QColor("white"), 5), (colour, 2)):
            marker = QgsVertexMarker(self.canvas())
            marker.setCenter(point)
            marker.setIconType(shape)
            marker.setIconSize(12)
            marker.setColor(pen)
            marker.setPenWidth(width)
            self._marks.append(marker)

    def _mark_time(self) -> None:
        begin = self.canvas().temporalRange().begin()
        is_on = self.canvas().mapSettings().isTemporal() and begin.isValid()
        self.plot.mark_time(begin.toMSecsSinceEpoch() if is_on else None)


def _describe(station: Station, crs: Any, place: Any) -> str:
    meter = QgsDistanceArea()
    meter.setSourceCrs(crs, QgsProject.instance().transformContext())
    if crs.isGeographic():
        meter.setEllipsoid(crs.ellipsoidAcronym())
    km = meter.convertLengthMeasurement(meter.measureLine(place, QgsPointXY(station.x, station.y)),
                                        QgsUnitTypes.DistanceUnit.DistanceKilometers)
    distance = f"{1000 * km:.0f} m" if km < 1 else f"{km:,.1f} km"
    return f"nearest station, {station.name}, {distance} away"
