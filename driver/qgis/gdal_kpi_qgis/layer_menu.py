"""The entries that a model layer has in its menu in the Layers panel."""
from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import gdal_kpi
import numpy as np
from gdal_kpi.view import Address, View
from qgis import processing
from qgis.core import Qgis, QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAction, QInputDialog, QPushButton

from . import companions
from .axis_ticks import round_step
from .band_times import BandTimes
from .layer_keeper import LayerKeeper, connect
from .provider import TITLE
from .raster_layers import changed, model_address, options_of, source_of, title_of
from .styles import copy_colours, set_band, style_maps

CONTOURS = 12  # at most, with the interval that is proposed
MOST_CONTOURS = 1000


def frame_of(layer: Any, address: Address) -> tuple[Address, int, str]:
    """The narrowest view that holds the band which the layer shows, its number there, its date."""
    band, times = layer.renderer().usesBands()[0], BandTimes.of(address)
    if not times:
        return address, 1, ""
    start, end = times.starts[band - 1], times.ends[band - 1] - np.timedelta64(1, "ms")
    date, options = times.dates[band - 1], options_of(address)
    if "CYCLE" in options:  # whose bands no span picks out
        return address, band, f", {layer.bandName(band).partition(': ')[2]}"
    is_period = times.has_periods and {"AGGREGATE", "TIME_STEP"} & set(options)
    frame = changed(address, TIME=f"{start}Z/{end}Z") if is_period else \
        changed(address, TIME=f"{date}Z", TIME_STEP=None)
    return frame, 1, ", " + str(np.datetime_as_string(date, "auto")).replace("T", " ")


def _range_of(address: Address, band: int) -> tuple[float, float]:
    with View(changed(address, SIZE="300,300", RESOLUTION=None)) as view:
        values = view.read([band - 1], range(300), range(300))
    values = values[np.isfinite(values)]
    if not values.size or not np.ptp(values):
        raise gdal_kpi.Error("This frame is the same everywhere. Move the time slider to another.")
    return float(values.min()), float(values.max())


def add_view(layer: Any, address: Address, name: str) -> Any:
    return companions.place_above(QgsRasterLayer(source_of(address), name), layer)


class LayerMenu:
    def __init__(self, iface: Any, keeper: LayerKeeper, undo: ExitStack) -> None:
        self._iface = iface
        self._actions: list[Any] = []
        entries: dict[str, Callable[[Any, Address], object]] = {
            "This Frame as a Layer": self._add_frame,
            "Contours of This Frame…": self._add_contours,
            "Scale the Colours to This Frame": lambda layer, address: style_maps(
                address, layer, range=_range_of(*frame_of(layer, address)[:2])),
            "Scale the Colours to All Frames": lambda layer, address: style_maps(address, layer),
            "Standard Error as a Layer": lambda layer, address: add_view(
                layer, changed(address, QUANTITY="stddev"), f"{layer.name()}: standard error"),
            "Smooth Surface as a Layer": lambda layer, address: add_view(
                layer, changed(address, EXACT="NO"), f"{layer.name()}: smooth"),
            "Totals or Means as a Layer…": self._ask_for_summary,
            "Probability of Passing a Limit…": lambda layer, _: processing.execAlgorithmDialog(
                "kpi:probability", {"MODEL": layer}),
            "Stations and Outline as Layers": lambda layer, _: companions.add_stations(layer),
            "Open the Report of the Fit": lambda _, address: open_report(address)}
        for text, function in entries.items():
            action = QAction(text, iface.mainWindow())
            action.triggered.connect(partial(self._run, function))
            iface.addCustomActionForLayerType(action, TITLE, QgsMapLayer.RasterLayer, False)
            undo.callback(sip.delete, action)
            undo.callback(iface.removeCustomActionForLayerType, action)
            self._actions.append(action)
        for layer in filter(model_address, QgsProject.instance().mapLayers().values()):
            self._attach(layer)
        connect(undo, keeper.kept, self._attach)
        connect(undo, keeper.reported, self._offer_report)
        connect(undo, keeper.lost, self._tell_of_loss)

    def _attach(self, layer: Any) -> None:
        for action in self._actions:
            self._iface.addCustomActionForLayer(action, layer)

    def _run(self, function: Callable[[Any, Address], object], *_: object) -> None:
        layer = self._iface.activeLayer()
        try:
            if address := model_address(layer):
                function(layer, address)
        except gdal_kpi.Error as error:
            self._warn(str(error))

    def _warn(self, text: str) -> None:
        self._iface.messageBar().pushMessage(TITLE, escape(text), Qgis.MessageLevel.Warning)

    def _tell_of_loss(self, layer: Any) -> None:
        self._warn(f"The model was fitted again, and no longer has the maps of “{layer.name()}”.")

    def _offer_report(self, report: str, suspects: int) -> None:
        bar = self._iface.messageBar()
        found = f" {suspects:,} suspect reading{'s are' if suspects > 1 else ' is'} marked in red."
        message = bar.createMessage(TITLE, "The model is fitted." + found * bool(suspects))
        button = QPushButton("Open the Report")
        button.clicked.connect(partial(QDesktopServices.openUrl, QUrl.fromLocalFile(report)))
        message.layout().addWidget(button)
        bar.pushWidget(message, Qgis.MessageLevel.Success, 30)

    def _add_frame(self, layer: Any, address: Address) -> None:
        frame, band, date = frame_of(layer, address)
        added = add_view(layer, frame, layer.name() + date)
        added.temporalProperties().setIsActive(False)
        copy_colours(layer, added)
        set_band(added.renderer(), band)

    def _add_contours(self, layer: Any, address: Address) -> None:
        """Of the smooth surface, since the exact one has rings around the stations."""
        frame, band, date = frame_of(layer, address)
        if not {"QUANTITY", "QUANTILE", "MEMBER"} & set(options_of(frame)):
            frame = changed(frame, EXACT="NO")
        spread = float(np.ptp(_range_of(frame, band)))
        step = round_step(spread / CONTOURS)
        interval, is_accepted = QInputDialog.getDouble(
            self._iface.mainWindow(), "Contours", f"Interval of {title_of(address)}:", step,
            spread / MOST_CONTOURS, max(spread, step), max(0, 2 - int(np.log10(step))))
        if is_accepted:
            companions.add(layer, "contours", f"{layer.name()}{date}: contours",
                           options=list(frame.options), band=band, interval=interval)

    @staticmethod
    def _ask_for_summary(layer: Any, address: Address) -> None:
        aggregate = "sum" if gdal_kpi.Model(address.path).kind == "rain" else "mean"
        processing.execAlgorithmDialog("kpi:layer", {"MODEL": layer, "AGGREGATE": aggregate})


def open_report(address: Address) -> None:
    """That of the fit in QGIS, or else the page that has the model's name."""
    noted = companions.findings_of(address).get("report")
    path = Path(QgsProject.instance().readPath(noted) if noted else address.path)
    if not path.with_suffix(".html").exists():
        raise gdal_kpi.Error(f"There is no {path.with_suffix('.html')}. Fit again, and save "
                             "“Report” to a file; a temporary one is gone when QGIS ends.")
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.with_suffix(".html"))))
