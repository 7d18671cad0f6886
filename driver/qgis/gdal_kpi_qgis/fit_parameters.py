"""The parameters that fitting and validating share, and the flags that they stand for."""
from __future__ import annotations

from typing import Any

import gdal_kpi
from gdal_kpi import commands
from qgis.core import (Qgis, QgsProcessing, QgsProcessingParameterCrs, QgsProcessingParameterEnum,
                       QgsProcessingParameterFeatureSource, QgsProcessingParameterField,
                       QgsProcessingParameterFileDestination,
                       QgsProcessingParameterMultipleLayers, QgsProcessingParameterRasterLayer,
                       QgsProcessingParameterString, QgsProcessingParameterVectorDestination)

from .algorithm import Algorithm, Job
from .features import wkt_of
from .raster_layers import covariate_name

Layers = QgsProcessing.SourceType
ANY_TABLE = [Layers.TypeVector]  # a CSV that is dragged into QGIS has no geometry


def field(name: str, label: str, several: bool = False) -> Any:
    """Of any type, since QGIS loads all columns of a CSV as text."""
    return QgsProcessingParameterField(name, label, parentLayerParameterName="INPUT",
                                       allowMultiple=several, optional=True)


def text(name: str, label: str) -> Any:
    return QgsProcessingParameterString(name, label, optional=True)


def choice(name: str, label: str, default: str | None = None) -> Any:
    """Among the words that the library lists for the flag of that name."""
    try:
        flag = {**commands.flags("sample"), **commands.flags("fit")}[name.lower()]
    except gdal_kpi.Error:  # running the algorithm says what to install
        return text(name, label)
    return QgsProcessingParameterEnum(name, label, flag.placeholder.split("|"), False, default,
                                      optional=default is None, usesStaticStrings=True)


def add_rasters(algorithm: Algorithm, advanced: bool, purpose: str) -> None:
    algorithm.add(QgsProcessingParameterRasterLayer("DEM", "Elevation raster", optional=True),
                  f"Heights, in any CRS, {purpose}.", advanced)
    algorithm.add(QgsProcessingParameterMultipleLayers(
        "COVARIATE", "Covariate rasters", Layers.TypeRaster, optional=True),
        f"Rasters such as the distance to the sea or a radar, {purpose}. Each stands for the "
        "covariate of its layer's name. Dated bands vary in time.", advanced)


def add_fields(algorithm: Algorithm) -> None:
    algorithm.add(field("ELEVFIELD", "Height field"),
                  "In metres. Where it is empty, the height comes from the raster.", True)
    algorithm.add(field("COVFIELD", "Covariate fields", several=True),
                  "Covariates at the points. A field goes with the raster of the same name.", True)
    algorithm.add(text("TZ", "Time zone, such as +01:00 or Europe/Helsinki"),
                  "Of times that carry none. The default is UTC.", True)


def add_extra(algorithm: Algorithm, example: str) -> None:
    algorithm.add(text("EXTRA", "Further flags"), f"Any flags of gdal_kpi {algorithm.NAME}, as on "
                  f"the command line, such as: {example}", True)


def add_position(algorithm: Algorithm) -> None:
    algorithm.add(field("XFIELD", "X field, for a table without geometry"),
                  "Longitude or easting. If not set, a field named like lon or x.")
    algorithm.add(field("YFIELD", "Y field, for a table without geometry"),
                  "Latitude or northing. If not set, a field named like lat or y.")
    algorithm.add(QgsProcessingParameterCrs("A_SRS", "CRS of X and Y", optional=True),
                  "If not set, the layer's own, or WGS 84 for fields named like lon and lat.")


def field_flags(job: Job) -> dict[str, Any]:
    names = job.get("Strings" if Qgis.QGIS_VERSION_INT >= 33200 else "Fields", "COVFIELD")
    columns = [f"{covariate_name(name)}={name}" for name in names]
    return {**job.texts("TFIELD", "XFIELD", "YFIELD", "ELEVFIELD", "TZ"),
            "a_srs": wkt_of(job.get("Crs", "A_SRS")), "covfield": columns or None}


def add_all(algorithm: Algorithm) -> None:
    add = algorithm.add
    add(QgsProcessingParameterFeatureSource("INPUT", "Readings", ANY_TABLE),
        "Points with a row for each station and time, or lines with a value. A table without "
        "geometry serves too, if it has fields with the coordinates.")
    add(field("ZFIELD", "Value field"),
        "If not set, the field named value, or else the only other field of numbers.")
    add(field("TFIELD", "Time field"), "Dates, times, or text such as 2024-03-01T12:00. If not "
        "set, fields named like date, time or year are used; without any, there is one map.")
    add_position(algorithm)
    add(choice("KIND", "Kind of reading", "auto"),
        "rain: amounts that are often 0. log: positive values over powers of ten. direction: "
        "degrees. plain: any other. auto chooses from the readings, and the log says which.")
    add(QgsProcessingParameterFeatureSource("BORDER", "Border", [Layers.TypeVectorPolygon],
                                            optional=True),
        "The map is empty outside these polygons. The default is the stations' hull with a margin.")
    add(text("BORDER_VALUE", "Value along the border"),
        "Such as 0 for the depth on a lake's shore.", True)
    add(QgsProcessingParameterFeatureSource("LINES", "Lines with values", [Layers.TypeVectorLine],
                                            optional=True),
        "Such as contours, as more readings. They need the same value field.", True)
    add(text("RADIUS", "Radius, in km"), "The map ends this far from the nearest station.", True)
    add_rasters(algorithm, False, "which may explain the readings")
    add(field("IDFIELD", "Station field"), "If not set, a field named like station or id.", True)
    add_fields(algorithm)
    add(field("ERRORFIELD", "Error field"), "Each reading's standard error, in its units.", True)
    add(text("SRCNODATA", "Codes of a missing reading, such as -9999"),
        "Separated by commas. NULL is always missing.", True)
    add(choice("STAMP", "What a reading's time marks"), "For totals and means over a period. Rain "
        "at 14:00 that fell in the hour before has the stamp end.", True)
    add(text("TSTEP", "Even time step, such as PT1H or P1D"),
        "Gathers irregular times into steps of this ISO 8601 duration.", True)
    add(choice("TAGG", "Summary within a step"), "The default is mean.", True)
    add(choice("SCREEN", "Suspect readings", "warn"), "warn: the map passes through them, but they "
        "affect nothing else. drop: they become gaps. off: all readings are trusted.", True)
    add(QgsProcessingParameterFeatureSource("EXCLUDE", "Readings to leave out", ANY_TABLE,
                                            optional=True),
        "A table with the fields station and time, such as an edited table of suspects.", True)
    add(choice("TREND", "Trend", "auto"),
        "A plane that carries on beyond the stations.", True)
    add(QgsProcessingParameterCrs("T_SRS", "CRS of the result", optional=True),
        "The default is that of the readings.", True)


def add_findings(algorithm: Algorithm) -> None:
    algorithm.add(QgsProcessingParameterFileDestination("HTML", "Report", "HTML files (*.html)",
                                                        optional=True, createByDefault=True),
                  "One page on how far the map can be trusted. It needs a cross-validation, which "
                  "takes several times as long as a fit.")
    algorithm.add(QgsProcessingParameterVectorDestination(
        "SUSPECTS", "Table of suspect readings", Layers.TypeVector, None, True, False),
        "With the fields station, time, value, estimate and reason.")


def readings_of(job: Job) -> list[Any]:
    return list(job.tables("INPUT", "LINES").values())


def flags_of(job: Job) -> dict[str, Any]:
    flags = job.texts("ZFIELD", "KIND", "IDFIELD", "SRCNODATA", "TSTEP", "TAGG", "TREND",
                      "STAMP", "RADIUS", "BORDER_VALUE", "SCREEN", "ERRORFIELD")
    flags.update(job.tables("BORDER", "EXCLUDE"))
    flags["report"] = job.get("FileOutput", "HTML") or None
    flags["suspects"] = job.get("OutputLayer", "SUSPECTS") or None
    return {**flags, **field_flags(job), **job.rasters(), "t_srs": wkt_of(job.get("Crs", "T_SRS"))}
