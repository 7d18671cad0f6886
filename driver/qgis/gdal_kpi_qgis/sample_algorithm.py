"""The algorithm kpi:sample, which gives the values of a model at features."""
from __future__ import annotations

from typing import Any

from gdal_kpi.tables import Columns
from qgis.core import (QgsField, QgsFields, QgsProcessingParameterFeatureSink,
                       QgsProcessingParameterFeatureSource)

from . import features, fit_parameters, raster_layers, view_parameters
from .algorithm import Algorithm, Job
from .fit_parameters import ANY_TABLE

WRITING_STARTS = 60  # percent of the progress bar


class Sample(Algorithm):
    NAME, TITLE = "sample", "Sample a model at points or polygons"
    TAGS = "extract, time series, zonal, statistics, mean, catchment, values"
    HELP = (
        "Gives a model's values at points, or its means over polygons.",
        "The result has a row for each feature and time, with the feature's own fields, time (in "
        "UTC) and value. A polygon's value is the mean over its area, and coverage the share of "
        "it that the model covers. Outside the model's border or times, value is NULL.",
        "For each town's monthly rain, set the time step to P1M and the summary to sum. If the "
        "features have times of their own, set the time field, and each gets one row.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        view_parameters.add_model(self)
        self.add(QgsProcessingParameterFeatureSource("INPUT", "Points or polygons", ANY_TABLE),
                 "In any CRS. A table with fields named like lon and lat serves too.")
        self.add(fit_parameters.field("TFIELD", "Time field"),
                 "The time at which each feature is sampled. If not set, it is sampled at all.")
        view_parameters.add_all(self)
        fit_parameters.add_position(self)
        fit_parameters.add_fields(self)
        fit_parameters.add_extra(self, "-tformat %d/%m/%Y")
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Samples"),
                 "A field of the input whose name is needed gets the prefix input_.")

    def work(self, job: Job) -> dict[str, Any]:
        model, source = view_parameters.address_of(job), job.source("INPUT")
        places: list[Any] = []
        flags = {"tfield": "none", **fit_parameters.field_flags(job),
                 **raster_layers.sample_flags(model)}
        result = job.run("sample", None, model.path, job.table("INPUT", places),
                         end=WRITING_STARTS, **flags)
        columns = dict(result.tables["samples"])
        indexes = columns.pop("place").tolist()
        sink, output = job.sink(_join_fields(source.fields(), columns), source.wkbType(),
                                source.sourceCrs())
        added = zip(*map(features.cells_of, columns.values()))
        rows = ((places[index].geometry(), [*places[index].attributes(), *cells])
                for index, cells in zip(indexes, added))
        features.write(sink, rows, len(indexes), job.progress(WRITING_STARTS, 100))
        return {"OUTPUT": output}


def _join_fields(own: Any, added: Columns) -> Any:
    """A GeoPackage's fid gives way too, since a feature comes in many rows."""
    needed = {"fid", *added}
    taken = {name.lower() for name in own.names()}
    fields = QgsFields()
    for field in own:
        name = field.name()
        while name.lower() in (needed if name == field.name() else needed | taken):
            name = "input_" + name
        taken.add(name.lower())
        fields.append(QgsField(name, field.type(), field.typeName(), field.length(),
                               field.precision(), field.comment(), field.subType()))
    for name, column in added.items():
        fields.append(features.field_for(name, column))
    return fields
