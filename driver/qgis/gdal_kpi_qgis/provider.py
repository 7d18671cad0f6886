"""The Processing provider `kpi`."""
# mypy: allow-subclassing-any
from __future__ import annotations

from pathlib import Path
from typing import Any

import gdal_kpi
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import installation
from .export_algorithm import FORMATS, Export
from .fit_algorithm import Fit
from .layer_algorithm import Layer, Probability
from .sample_algorithm import Sample
from .validate_algorithm import Validate

TITLE = "KPI station maps"


def icon(name: str) -> Any:
    return QIcon(str(Path(__file__).with_name(name + ".svg")))


class KpiProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "kpi"

    def name(self) -> str:
        return TITLE

    def icon(self) -> Any:
        return icon("model")

    def versionInfo(self) -> str:
        return gdal_kpi.__version__

    def warningMessage(self) -> str:
        return installation.trouble() or ""

    def loadAlgorithms(self) -> None:
        for algorithm in (Fit, Validate, Sample, Export, Layer, Probability):
            self.addAlgorithm(algorithm())

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return [*FORMATS, "kpi"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks in place of the above."""
        return [*((driver, suffix) for suffix, driver in FORMATS.items()), ("KPI", "kpi")]
