"""The parameters that sampling and exporting share, and the open options that they stand for."""
from __future__ import annotations

import gdal_kpi
from gdal_kpi.view import Address
from qgis.core import (QgsProcessingParameterBoolean, QgsProcessingParameterRasterLayer,
                       QgsProcessingParameterString)

from . import raster_layers
from .algorithm import Algorithm, Job
from .fit_parameters import add_rasters, choice, text

OPTION_PARAMETERS = ("TIME", "TSTEP", "AGGREGATE", "THRESHOLD", "CYCLE", "COMPLETE", "QUANTITY",
                     "QUANTILE", "MEMBER")


def add_model(algorithm: Algorithm) -> None:
    algorithm.add(QgsProcessingParameterRasterLayer("MODEL", "Model"),
                  "A .kpi file. The open options of its layer hold, unless they are set here.")


def add_limit(algorithm: Algorithm, optional: bool) -> None:
    algorithm.add(QgsProcessingParameterString("THRESHOLD", "Limit, such as >20 or <=0",
                                               optional=optional),
                  "The test for a probability, or for the summary count, which gives the number of "
                  "steps that pass it.")


def add_times(algorithm: Algorithm) -> None:
    add = algorithm.add
    add(text("TIME", "Time or span, such as 1995-06-15 or 1995-06/1995-08"),
        "ISO 8601, in UTC unless it has an offset. A span includes both ends, and .. leaves one "
        "open. The default is the whole model.")
    add(text("TSTEP", "Time step, such as PT6H, P1D, P1M or P1Y"),
        "A result every so long. The default is each step of the model.")
    add(choice("AGGREGATE", "Summary"),
        "Of the model's steps within each time step, or else within the whole span.")
    add(choice("CYCLE", "Normals by"), "A summary for each calendar month or hour of the day, over "
        "the whole span. The slider shows them in the first year or day.")
    add(text("COMPLETE", "Share of its steps that a period needs, such as 0.9"),
        "Without it, a sum or a count is empty where a step is missing.", True)


def add_all(algorithm: Algorithm) -> None:
    add = algorithm.add
    add_times(algorithm)
    add_limit(algorithm, optional=True)
    add(choice("QUANTITY", "Quantity"),
        "The default is value. stddev is its standard error, rate its change per hour, a "
        "gradient its change per km, and probability the chance of passing the limit.", True)
    add(text("QUANTILE", "Quantile, such as 0.95"),
        "The value that a reading there would stay below with this probability.", True)
    add(text("MEMBER", "Ensemble member, from 1"),
        "One of any number of equally likely maps, which are as rough as the real one.", True)
    add(QgsProcessingParameterBoolean("SMOOTH", "Smooth, without the stations' own noise", False),
        "Better for contours, but it no longer passes through the readings.", True)
    add_rasters(algorithm, True, "in place of those in the model")


def address_of(job: Job, **more: object) -> Address:
    layer = job.get("RasterLayer", "MODEL")
    if layer is None:
        raise gdal_kpi.Error(job.algorithm.invalidRasterError(job.parameters, "MODEL"))
    model = raster_layers.model_address(layer)
    if model is None:
        raise gdal_kpi.Error(f"the layer '{layer.name()}' is no model; choose a .kpi file, as "
                             "“Fit a model to stations” makes them")
    flags = {**job.texts(*OPTION_PARAMETERS), **job.rasters(),
             "smooth": "NO" if job.get("Boolean", "SMOOTH") else None}
    names = {flag: option for option, flag in raster_layers.FLAG_NAMES.items()}
    options: dict[str, object] = {names.get(flag, flag.upper()): flags[flag] for flag in flags}
    options.update(more)
    given = {name: value for name, value in options.items() if value is not None}
    own = {name: value for name, value in raster_layers.options_of(model).items()
           if not (name == "SIZE" and "RESOLUTION" in given)}
    return Address.of(model.path, {**own, **given})
