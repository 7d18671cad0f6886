"""What the algorithms share: how they are described, and how they call the library."""
# mypy: allow-subclassing-any
from __future__ import annotations

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import gdal_kpi
from gdal_kpi import commands
from gdal_kpi.tables import Table
from qgis.core import (QgsProcessingAlgorithm, QgsProcessingException,
                       QgsProcessingLayerPostProcessorInterface, QgsProcessingParameterDefinition,
                       QgsProcessingParameterRasterDestination)

from . import features, installation, raster_layers

READING_SHARE = 15  # percent of the progress bar that copying the features takes


class Algorithm(QgsProcessingAlgorithm):
    """A parameter that stands for a flag has the flag's name, in capitals."""
    NAME = TITLE = TAGS = ""
    HELP: tuple[str, ...] = ()  # paragraphs, of which the first is the summary

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def tags(self) -> list[str]:
        return self.TAGS.split(", ")

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def shortDescription(self) -> str:
        return self.HELP[0]

    def shortHelpString(self) -> str:
        return "\n\n".join(self.HELP)

    def add(self, parameter: Any, text: str, advanced: bool = False) -> None:
        parameter.setHelp(text)
        if advanced:
            parameter.setFlags(parameter.flags()
                               | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> Any:
        if trouble := installation.trouble():
            return False, trouble
        return super().checkParameterValues(_with_open_model(parameters, context), context)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any,
                         feedback: Any) -> dict[str, Any]:
        if trouble := installation.trouble():
            raise QgsProcessingException(trouble)
        job = Job(self, _with_open_model(parameters, context), context, feedback)
        try:
            return self.work(job)
        except gdal_kpi.Cancelled:
            raise QgsProcessingException("Cancelled.") from None
        except gdal_kpi.Error as error:
            raise QgsProcessingException(job.reword(str(error))) from None

    def work(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError


def _with_open_model(parameters: dict[str, Any], context: Any) -> dict[str, Any]:
    return {name: raster_layers.for_processing(value, context) if name == "MODEL" else value
            for name, value in parameters.items()}


class RasterFile(QgsProcessingParameterRasterDestination):
    """A raster output that offers only its own formats, given as {extension: driver}."""

    def __init__(self, name: str, description: str, formats: dict[str, str]) -> None:
        super().__init__(name, description)
        self._formats = formats

    def defaultFileExtension(self) -> str:
        return next(iter(self._formats))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(self._formats)

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        return [(driver, suffix) for suffix, driver in self._formats.items()]


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    waiting: list[_Finisher] = []  # QGIS does not keep the Python half alive

    def __init__(self, finish: Callable[[Any], None]) -> None:
        super().__init__()
        self._finish = finish
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.waiting.remove(self)
        self._finish(layer)


@dataclass
class Job:
    """One run of an algorithm."""
    algorithm: Algorithm
    parameters: dict[str, Any]
    context: Any
    feedback: Any

    def get(self, kind: str, name: str) -> Any:
        """None for a parameter that this algorithm lacks."""
        if not self.algorithm.parameterDefinition(name):
            return None
        read = getattr(self.algorithm, "parameterAs" + kind)
        return read(self.parameters, name, self.context)

    def is_given(self, name: str) -> bool:
        return bool(self.get("String", name))

    def texts(self, *names: str) -> dict[str, Any]:
        """The flags of those parameters that are set."""
        given = {name.lower(): self.get("String", name) for name in names}
        return {flag: text for flag, text in given.items() if text}

    def source(self, name: str) -> Any:
        source = self.get("Source", name)
        if source is None:
            raise gdal_kpi.Error(self.algorithm.invalidSourceError(self.parameters, name))
        return source

    def table(self, name: str, keep: list[Any] | None = None) -> Table:
        return features.as_table(self.source(name), self.progress(0, READING_SHARE), keep)

    def tables(self, *names: str) -> dict[str, Table]:
        """The flags of those layers that are set."""
        return {name.lower(): self.table(name) for name in names
                if self.get("Source", name) is not None or self.is_given(name)}

    def rasters(self) -> dict[str, Any]:
        """The flags -dem and -covariate."""
        flags: dict[str, Any] = {}
        if dem := self.get("RasterLayer", "DEM"):
            if dem.bandCount() > 1 and raster_layers.model_address(dem):
                raise gdal_kpi.Error(f"the layer '{dem.name()}' is a model through time; give "
                                     "-dem a raster of heights")
            flags["dem"] = raster_layers.gdal_name(dem)
        elif self.is_given("DEM"):
            raise gdal_kpi.Error(self.algorithm.invalidRasterError(self.parameters, "DEM"))
        if layers := self.get("LayerList", "COVARIATE"):
            flags["covariate"] = [f"{raster_layers.covariate_name(layer.name())}="
                                  f"{raster_layers.gdal_name(layer)}" for layer in layers]
        return flags

    def progress(self, start: float, end: float) -> Callable[[float], bool]:
        def advance(done: float) -> bool:
            self.feedback.setProgress(start + (end - start) * done)
            return not self.feedback.isCanceled()
        return advance

    def run(self, command: str, *operands: Any, end: float = 100, **flags: Any) -> commands.Result:
        flags = _with_extra(command, flags, self.get("String", "EXTRA"))
        result = commands.run(command, *operands, progress=self.progress(READING_SHARE, end),
                              **flags)
        for line in result.account:
            self.feedback.pushInfo(self.reword(line))
        self.warn(result.warnings)
        return result

    def warn(self, warnings: list[str]) -> None:
        for line in warnings:
            self.feedback.pushWarning(self.reword(line))

    def reword(self, message: str) -> str:
        """The library speaks of flags and of loans; the dialog has labels and layers."""
        def label(match: re.Match[str]) -> str:
            parameter = self.algorithm.parameterDefinition(match[1].upper())
            if parameter and not (match[2] and match[1] == "tfield"):
                return f"“{parameter.description().split(',')[0]}”{match[2] or ''}"
            if any(match[1] in commands.flags(command) for command in ("fit", "sample")):
                others.append(match[0])
            return match[0]
        others: list[str] = []
        message = re.sub(r"(?<![^\s(])-([a-z_]+)\b( none\b)?", label, message)
        if others and self.algorithm.parameterDefinition("EXTRA"):
            message += " (Flags go into “Further flags”, among the advanced parameters.)"
        return re.sub(r"<(readings|places|border|exclude)(?: \d)?>", r"the layer of \1", message)

    def sink(self, fields: Any, geometry_type: Any, crs: Any) -> tuple[Any, str]:
        sink, name = self.algorithm.parameterAsSink(self.parameters, "OUTPUT", self.context,
                                                    fields, geometry_type, crs)
        if sink is None:
            raise gdal_kpi.Error(self.algorithm.invalidSinkError(self.parameters, "OUTPUT"))
        return sink, name

    def when_loaded(self, output: str, finish: Callable[[Any], None]) -> None:
        """If QGIS adds that output to the project, it calls `finish` with the layer."""
        if self.context.willLoadLayerOnCompletion(output):
            self.context.layerToLoadOnCompletionDetails(output).setPostProcessor(_Finisher(finish))


def _with_extra(command: str, flags: dict[str, Any], text: str) -> dict[str, Any]:
    """Adds flags that are written as on the command line."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""  # for Windows' paths
    try:
        words = list(lexer)
    except ValueError:
        raise gdal_kpi.Error("“Further flags” has a quote that is not closed") from None
    flags = dict(flags)
    while words:
        word = words.pop(0)
        flag = commands.flags(command).get(word.lstrip("-")) if word.startswith("-") else None
        if not flag:
            raise gdal_kpi.Error(f"“Further flags”: '{word}' is no flag of gdal_kpi {command}")
        if len(words) < flag.arity:
            raise gdal_kpi.Error(f"“Further flags”: '{word}' needs {flag.placeholder}")
        value = " ".join(words[:flag.arity]) if flag.arity else True
        flags[flag.name] = [*flags.get(flag.name, []), value] if flag.is_repeatable else value
        del words[:flag.arity]
    return flags
