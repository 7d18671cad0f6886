"""The algorithm kpi:validate, which scores a fit at each station."""
# mypy: allow-subclassing-any
from __future__ import annotations

from typing import Any

from qgis.core import (QgsCoordinateReferenceSystem, QgsFields, QgsGeometry, QgsPointXY,
                       QgsProcessingOutputNumber, QgsProcessingOutputString,
                       QgsProcessingParameterFeatureSink, QgsProcessingParameterNumber, QgsWkbTypes)

from . import features, fit_parameters
from .algorithm import Algorithm, Job
from .styles import style_errors

SCORES = {"RMSE": "Root mean square error", "MAE": "Mean absolute error", "BIAS": "Mean error",
          "COVERAGE90": "Share of the readings within the 90% band"}


class _Tables(QgsProcessingOutputString):
    """The log has them already, and would run their lines together among the results."""

    def valueAsFormattedString(self, value: Any, context: Any) -> tuple[str, bool]:
        return "the tables above", True


class Validate(Algorithm):
    NAME, TITLE = "validate", "Validate a fit"
    TAGS = "cross-validation, error, accuracy, rmse, outlier, stations, interpolation"
    HELP = (
        "Scores a fit at stations that are left out.",
        "Groups of stations are left out in turn, and their readings are estimated from the "
        "others. The log compares the errors with those of inverse distance and of the nearest "
        "station, and lists the worst readings.",
        "The result has a point for each station, styled by its root mean square error (rmse). "
        "An error is estimate minus reading, so a station with a negative bias reads higher than "
        "its neighbours suggest. One that stands out may have a wrong place, height or unit.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        fit_parameters.add_all(self)
        self.add(QgsProcessingParameterNumber("FOLDS", "Groups", optional=True, minValue=2),
                 "How many groups are left out in turn. The station count leaves out one at a "
                 "time.", True)
        fit_parameters.add_extra(self, "-z_increase -273.15 -tformat %d/%m/%Y")
        self.add(QgsProcessingParameterFeatureSink("OUTPUT", "Errors at the stations",
                                                   fit_parameters.Layers.TypeVectorPoint),
                 "With the fields station, count, rmse, mae and bias, worst first.")
        fit_parameters.add_findings(self)
        for name, label in SCORES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        self.addOutput(_Tables("REPORT", "Scores as text"))

    def work(self, job: Job) -> dict[str, Any]:
        flags = fit_parameters.flags_of(job)
        result = job.run("validate", fit_parameters.readings_of(job),
                         folds=job.get("Int", "FOLDS") or None, overwrite=True, **flags)
        # The log would drop the spaces that line the columns up.
        job.feedback.pushConsoleInfo(result.text.replace("  ", "\N{NO-BREAK SPACE}" * 2))
        columns = dict(result.tables["stations"])
        points = [QgsGeometry.fromPointXY(QgsPointXY(x, y))
                  for x, y in zip(columns.pop("x").tolist(), columns.pop("y").tolist())]
        fields = QgsFields()
        for name, column in columns.items():
            fields.append(features.field_for(name, column))
        sink, output = job.sink(fields, QgsWkbTypes.Type.Point,
                                QgsCoordinateReferenceSystem.fromWkt(result.crs["stations"]))
        rows = map(list, zip(*map(features.cells_of, columns.values())))
        features.write(sink, zip(points, rows), len(points), job.progress(100, 100))
        job.when_loaded(output, style_errors)
        scores = {**result.report, **result.report["spline"]}
        return {"OUTPUT": output, "REPORT": result.text, "HTML": flags["report"],
                "SUSPECTS": flags["suspects"],
                **{name: scores[name.lower()] for name in SCORES}}
