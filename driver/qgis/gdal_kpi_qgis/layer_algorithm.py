"""The algorithms kpi:layer and kpi:probability, which add a view of a model and write no file."""
from __future__ import annotations

from typing import Any

from gdal_kpi import abi
from gdal_kpi.view import Address, View
from qgis.core import QgsProcessingContext, QgsProcessingOutputRasterLayer, QgsRasterLayer

from . import view_parameters
from .algorithm import Algorithm, Job
from .raster_layers import options_of, source_of


class Layer(Algorithm):
    NAME, TITLE = "layer", "Add a summary or another quantity as a layer"
    TAGS = "aggregate, mean, total, count, normals, monthly, annual, error, quantile, view"
    HELP = (
        "Adds other maps of a model to the project, without writing a file.",
        "For monthly totals, set the time step to P1M and the summary to sum. The maps are "
        "computed from the model as they are drawn, and follow the time slider.",
        "To save them as a raster, run “Export a span or a summary” on the new layer.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        view_parameters.add_model(self)
        view_parameters.add_all(self)
        self.addOutput(QgsProcessingOutputRasterLayer("OUTPUT", "Maps"))

    def address(self, job: Job) -> Address:
        return view_parameters.address_of(job)

    def work(self, job: Job) -> dict[str, Any]:
        address = self.address(job)
        with View(address) as view:
            job.warn(view.warnings())
            name = abi.decode(view.info.long_name)
        words = [value for key, value in options_of(address).items()
                 if key in ("AGGREGATE", "CYCLE", "TIME", "TIME_STEP")
                 and value not in name]
        layer = QgsRasterLayer(source_of(address), ", ".join([name, *words]))
        job.context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails(layer.name(), job.context.project(), "OUTPUT")
        details.forceName = True
        job.context.addLayerToLoadOnCompletion(layer.id(), details)
        return {"OUTPUT": layer.id()}


class Probability(Layer):
    NAME, TITLE = "probability", "Probability of passing a limit"
    TAGS = "exceedance, threshold, risk, chance, frost, uncertainty"
    HELP = (
        "Adds maps of the probability that a reading would pass a limit.",
        "For the chance of frost, set the limit to <0. The maps run from 0 to 1. With a summary, "
        "the probability is that of the summary: for a month's total above 100, set the limit to "
        ">100, the time step to P1M and the summary to sum.", Layer.HELP[-1])

    def initAlgorithm(self, configuration: Any = None) -> None:
        view_parameters.add_model(self)
        view_parameters.add_limit(self, optional=False)
        view_parameters.add_times(self)
        self.addOutput(QgsProcessingOutputRasterLayer("OUTPUT", "Probabilities"))

    def address(self, job: Job) -> Address:
        return view_parameters.address_of(job, QUANTITY="probability")
