"""Carries rows between QGIS's features and the library's tables."""
from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import gdal_kpi
import numpy as np
from gdal_kpi.tables import Table
from numpy.typing import NDArray
from qgis.core import (Qgis, QgsCoordinateReferenceSystem, QgsFeature, QgsFeatureRequest,
                       QgsFeatureSink, QgsField, QgsProcessingFeatureSource, QgsWkbTypes)
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime, QVariant

PROGRESS_ROWS = 1000  # some ten milliseconds of copying
ISO = Qt.DateFormat.ISODateWithMs


def wkt_of(crs: Any) -> str | None:
    variant = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL
    return str(crs.toWkt(variant)) if crs.isValid() else None


def as_table(source: Any, progress: Callable[[float], bool],
             keep: list[Any] | None = None) -> Table:
    """The features that QGIS shows, so with its filter, joins and unsaved edits. They are also
    appended to `keep`."""
    columns: list[list[object]] = [[] for _ in source.fields()]
    texts: dict[bytes, str] = {}  # a station's point comes again in each of its rows
    shapes: list[str] = []
    total = max(source.featureCount(), 1)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        if len(shapes) % PROGRESS_ROWS == 0 and not progress(min(len(shapes) / total, 1)):
            raise gdal_kpi.Cancelled
        for column, cell in zip(columns, feature.attributes()):
            column.append(cell if isinstance(cell, (str, float, int)) else _spell(cell))
        geometry = feature.geometry()
        key = bytes(geometry.asWkb())
        if key not in texts:
            texts[key] = "" if geometry.isEmpty() else geometry.asWkt()
        shapes.append(texts[key])
        if keep is not None:
            keep.append(feature)
    table = Table(len(shapes), wkt_of(source.sourceCrs()))
    for field, column in zip(source.fields(), columns):
        table.add(field.name(), _as_array(column, field.isNumeric()))
    if source.wkbType() != QgsWkbTypes.Type.NoGeometry:
        table.add_geometries(shapes)
    return table


def _spell(cell: object) -> str | None:
    """QGIS holds a time without a zone as a local one. This machine's zone must not be added."""
    if isinstance(cell, QDateTime) and not cell.isNull():
        if cell.timeSpec() == Qt.TimeSpec.LocalTime:
            return f"{cell.date().toString(ISO)}T{cell.time().toString(ISO)}"
        return str(cell.toUTC().toString(ISO))
    return str(cell.toString(ISO)) if isinstance(cell, (QDate, QTime)) else None


def _as_array(cells: list[object], is_numeric: bool) -> NDArray[Any]:
    if is_numeric and all(isinstance(cell, (int, float)) for cell in cells):
        return np.array(cells)
    has_only_numbers = is_numeric and not any(isinstance(cell, str) for cell in cells)
    return np.array(cells, float if has_only_numbers else object)


def as_instant(time: np.datetime64) -> Any:
    milliseconds = int(time.astype("datetime64[ms]").astype(np.int64))
    return QDateTime.fromMSecsSinceEpoch(milliseconds, Qt.TimeSpec.UTC)


def field_for(name: str, column: NDArray[Any]) -> Any:
    kind = {"f": "Double", "i": "LongLong", "M": "DateTime"}.get(column.dtype.kind, "String")
    if Qgis.QGIS_VERSION_INT < 33800:
        return QgsField(name, getattr(QVariant, kind))
    types = QMetaType.Type
    return QgsField(name, getattr(types, "Q" + kind, None) or getattr(types, kind))


def cells_of(column: NDArray[Any]) -> list[Any]:
    """With None, which is NULL, for NaN."""
    if column.dtype.kind == "M":
        times, indexes = np.unique(column, return_inverse=True)
        instants = [None if np.isnat(time) else as_instant(time) for time in times]
        return [instants[index] for index in indexes.tolist()]
    return [cell if cell == cell else None for cell in column.tolist()]


def feature(geometry: Any, attributes: list[Any]) -> Any:
    made = QgsFeature()
    made.setGeometry(geometry)
    made.setAttributes(attributes)
    return made


def write(sink: Any, rows: Iterable[tuple[Any, list[Any]]], count: int,
          progress: Callable[[float], bool]) -> None:
    """Each row is a geometry and its attributes."""
    for index, (geometry, attributes) in enumerate(rows):
        if index % PROGRESS_ROWS == 0 and not progress(index / count):
            raise gdal_kpi.Cancelled
        if not sink.addFeature(feature(geometry, attributes), QgsFeatureSink.Flag.FastInsert):
            raise gdal_kpi.Error(f"cannot write row {index + 1} of the output: {sink.lastError()}")
    progress(1)
