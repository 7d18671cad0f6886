"""The algorithm kpi:fit, which makes a model from a layer of readings."""
from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import gdal_kpi
from gdal_kpi.tables import Columns
from qgis.core import QgsProcessingParameterNumber

from . import companions, fit_parameters
from .algorithm import Algorithm, Job, RasterFile
from .fit_parameters import text
from .layer_keeper import LayerKeeper
from .raster_layers import for_processing


class Fit(Algorithm):
    NAME, TITLE = "fit", "Fit a model to stations"
    TAGS = "interpolate, interpolation, kriging, spline, time, temporal, weather, rain, grid"
    HELP = (
        "Interpolates station readings through space and time.",
        "The readings need a row for each station and time, and may have gaps. Fields that you "
        "leave unset are found by their names; the log says which were taken.",
        "The result is a .kpi file: a raster with a band for each time, which passes through the "
        "readings and follows the time slider. A layer of the stations comes with it. Right-click "
        "the model in the Layers panel for contours, the standard error and summaries.",
        "For temperature in hills, give an elevation raster. The report says how good the map is "
        "between the stations. To compare settings, run “Validate a fit” with each.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        fit_parameters.add_all(self)
        self.add(QgsProcessingParameterNumber(
            "TR", "Cell size, in the units of that CRS", QgsProcessingParameterNumber.Type.Double,
            optional=True, minValue=0), "The default gives 1,024 cells on the long side.", True)
        self.add(text("NAME", "Name of the variable"), "The default is the value field's.", True)
        self.add(text("UNITS", "Units"), "For the legend, the plot and exports.", True)
        fit_parameters.add_extra(self, "-z_increase -273.15 -tformat %d/%m/%Y")
        self.add(RasterFile("OUTPUT", "Model", {"kpi": "KPI"}),
                 "A .kpi file. Its style is written beside it.")
        fit_parameters.add_findings(self)

    def work(self, job: Job) -> dict[str, Any]:
        asked = job.get("OutputLayer", "OUTPUT")
        path = asked if asked.lower().endswith(".kpi") else _rename_output(job, asked)
        flags = {**fit_parameters.flags_of(job), **job.texts("NAME", "UNITS")}
        result = job.run("fit", path, fit_parameters.readings_of(job), overwrite=path == asked,
                         tr=job.get("Double", "TR") or None, **flags)
        source = for_processing(path, job.context)
        _load_instead(job, asked, source)
        job.when_loaded(source, partial(_present, path, flags["report"] or "",
                                        result.tables.get("suspects", {})))
        if job.context.willLoadLayerOnCompletion(source):
            details = job.context.layerToLoadOnCompletionDetails(source)
            details.name, details.forceName = _layer_name(job, path), True
        return {"OUTPUT": path, "HTML": flags["report"], "SUSPECTS": flags["suspects"]}


def _layer_name(job: Job, path: str) -> str:
    """The file's, unless it is temporary; then the variable's, unless that says nothing."""
    if Path(path).stem != "OUTPUT":
        return Path(path).stem
    variable = gdal_kpi.Model(path).name
    return variable if variable.lower() not in ("value", "z") else \
        f"{job.source('INPUT').sourceName()} map"


def _present(path: str, report: str, suspects: Columns, layer: Any) -> None:
    """The layer is a new one, or one of that file which the project has already."""
    if not (keeper := LayerKeeper.current):
        return
    companions.note_findings(layer, path, report, suspects)
    keeper.notice_refits()
    layer.loadDefaultStyle()
    keeper.keep(layer)
    companions.add_stations(layer, with_outline=gdal_kpi.Model(path).kind == "rain")
    keeper.fitted.emit(layer)
    if report:
        keeper.reported.emit(report, len(suspects.get("station", ())))


def _rename_output(job: Job, asked: str) -> str:
    """A Processing model and the batch dialog may propose a .tif for any raster."""
    path = str(Path(asked).with_suffix(".kpi"))
    job.feedback.pushInfo(f"A model is a .kpi file, so it goes to {path}.")
    return path


def _load_instead(job: Job, asked: str, source: str) -> None:
    loads = job.context.layersToLoadOnCompletion()
    job.context.setLayersToLoadOnCompletion(
        {source if name == asked else name: details for name, details in loads.items()})
