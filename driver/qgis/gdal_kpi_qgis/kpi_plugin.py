"""What QGIS loads: the provider, the care of model layers and, in the window, the tools."""
from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction

from . import companions, driverless, installation
from .layer_keeper import LayerKeeper
from .provider import TITLE, KpiProvider, icon


class KpiPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._undo = ExitStack()
        self.provider: KpiProvider | None = None
        self.keeper: LayerKeeper | None = None

    def initProcessing(self) -> None:
        """Needs no window."""
        if self.provider:
            return
        self.provider = KpiProvider()
        QgsApplication.processingRegistry().addProvider(self.provider)
        self._undo.callback(QgsApplication.processingRegistry().removeProvider, self.provider.id())
        if not installation.trouble():
            self.keeper = LayerKeeper(QgsProject.instance(), self._undo)
            companions.look_after(self.keeper, self._undo)
            if installation.lacks_driver():
                driverless.open_projects(self._undo)

    def initGui(self) -> None:
        self.initProcessing()
        if not self.keeper:
            self._iface.messageBar().pushMessage(TITLE, installation.trouble(),
                                                 Qgis.MessageLevel.Critical, 0)
            return
        from .layer_menu import LayerMenu
        from .series_tool import SeriesTool
        from .time_slider import TimeSlider
        self.slider = TimeSlider(self._iface, self.keeper, self._undo)
        self.menu = LayerMenu(self._iface, self.keeper, self._undo)
        self.tool = SeriesTool(self._iface, self.slider)
        self._undo.callback(self.tool.close)
        fit = self._add_action("Fit a Model to Stations…", icon("model"), self._open_fit)
        if installation.lacks_driver():
            self.opener = driverless.ModelOpener(self._iface, self._undo)
            self._add_action("Add a Model…", QgsApplication.getThemeIcon(
                "/mActionAddRasterLayer.svg"), self.opener.ask)
        self._add_action("Set the Time Slider to the Model", QgsApplication.getThemeIcon(
            "/propertyicons/temporal.svg"), self.slider.set_to_chosen_layer)
        plot = self._add_action("Plot the Series at a Place", icon("series"), self.tool.start)
        plot.setCheckable(True)
        self.tool.setAction(plot)
        for action in (fit, plot):
            self._iface.addToolBarIcon(action)
            self._undo.callback(self._iface.removeToolBarIcon, action)

    def unload(self) -> None:
        self._undo.close()
        self.provider = self.keeper = None

    def _add_action(self, text: str, picture: Any, function: Any) -> Any:
        action = QAction(picture, text, self._iface.mainWindow())
        action.triggered.connect(lambda: function())
        self._iface.addPluginToRasterMenu(TITLE, action)
        self._undo.callback(sip.delete, action)
        self._undo.callback(self._iface.removePluginRasterMenu, TITLE, action)
        return action

    @staticmethod
    def _open_fit() -> None:
        from qgis import processing
        processing.execAlgorithmDialog("kpi:fit")
