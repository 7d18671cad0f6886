"""Without the driver, QGIS cannot open a model by its path. These give it the /vsikpi/ name."""
# mypy: allow-subclassing-any
from __future__ import annotations

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from gdal_kpi.view import Address
from qgis.core import QgsPathResolver, QgsProject
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtWidgets import QFileDialog

from .raster_layers import openable, source_of


def _in_project(source: str) -> Any:
    """A project keeps the plain path, so it can move, and opens with the driver too."""
    if source.startswith(("./", "../")):
        whole = os.path.join(QgsProject.instance().absolutePath(), source)
        return source if openable(whole) == whole else openable(whole)
    return openable(source)


def open_projects(undo: ExitStack) -> None:
    undo.callback(QgsPathResolver.removePathPreprocessor,
                  QgsPathResolver.setPathPreprocessor(_in_project))


class ModelOpener(QgsCustomDropHandler):
    def __init__(self, iface: Any, undo: ExitStack) -> None:
        super().__init__()
        self._iface = iface
        iface.registerCustomDropHandler(self)
        undo.callback(iface.unregisterCustomDropHandler, self)

    def handleFileDrop(self, file: str) -> bool:
        is_model = file.lower().endswith(".kpi")
        if is_model:
            self._iface.addRasterLayer(source_of(Address(file)), Path(file).stem, "gdal")
        return is_model

    def ask(self) -> None:
        files, _ = QFileDialog.getOpenFileNames(self._iface.mainWindow(), "Add a Model", "",
                                                "Models (*.kpi)")
        for file in files:
            self.handleFileDrop(file)
