"""Turns raster layers into what GDAL and the library can open."""
from __future__ import annotations

import csv
import os
import re
import unicodedata
from typing import Any

import gdal_kpi
from gdal_kpi.view import Address
from osgeo import gdal
from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProviderRegistry, QgsRasterLayer

from .features import wkt_of
from .gdal_calls import checked

# The open options that `sample` has flags for. The others shape only the grid.
SAMPLE_FLAGS = {"TIME": "time", "TIME_STEP": "tstep", "AGGREGATE": "aggregate",
                "QUANTITY": "quantity", "DEM": "dem"}


def _source(layer: Any) -> tuple[str, list[str]]:
    parts = QgsProviderRegistry.instance().decodeUri("gdal", layer.source())
    name = "".join(parts.get(key) or "" for key in ("vsiPrefix", "path", "vsiSuffix"))
    options = list(parts.get("openOptions") or [])
    if parts.get("layerName"):  # QGIS took a subdataset's name apart
        name = layer.source().split("|option:")[0]
    return name, options


def model_address(layer: Any) -> Address | None:
    """The model and the open options of a layer, or None if it shows no model."""
    if not (isinstance(layer, QgsRasterLayer) and layer.isValid()
            and layer.providerType() == "gdal"):
        return None
    path, options = _source(layer)
    if path.upper().startswith("KPI:"):
        _, path, *named = next(csv.reader([path], delimiter=":"))
        options = named + options
    elif not (path.lower().endswith(".kpi") or os.path.isfile(path)
              and gdal.IdentifyDriverEx(path, allowed_drivers=["KPI"])):
        return None
    return Address.of(path, dict(option.partition("=")[::2] for option in options))


def reopen(layer: Any) -> None:
    """Unlike reload(), this notices another number of bands."""
    layer.setDataSource(layer.source(), layer.name(), "gdal", QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()


def options_of(address: Address) -> dict[str, str]:
    return dict(option.partition("=")[::2] for option in address.options)


def sample_flags(address: Address) -> dict[str, Any]:
    """With these, `sample` gives what the address shows."""
    options = options_of(address)
    flags: dict[str, Any] = {flag: options[name] for name, flag in SAMPLE_FLAGS.items()
                             if name in options}
    flags["smooth"] = options.get("EXACT", "").upper() in ("NO", "FALSE", "OFF", "0")
    if "COVARIATES" in options:  # a comma that no name follows is part of a path
        flags["covariate"] = re.split(r", *(?=\w+=)", options["COVARIATES"])
    return flags


def covariate_name(text: str) -> str:
    letters = "".join(letter for letter in unicodedata.normalize("NFKD", text)
                      if not unicodedata.combining(letter))
    return re.sub(r"\W+", "_", letters, flags=re.ASCII).strip("_") or "covariate"


def gdal_name(layer: Any) -> str:
    """What was set on the layer in QGIS (open options, a CRS, a nodata value) goes into a VRT."""
    if layer.providerType() != "gdal":
        raise gdal_kpi.Error(f"the layer '{layer.name()}' is no file; export it as a GeoTIFF first")
    name, options = _source(layer)
    changes = _own_nodata(layer)
    if layer.crs().isValid() and layer.crs() != layer.dataProvider().crs():
        changes["outputSRS"] = wkt_of(layer.crs())
    if not options and not changes:
        return name
    path = str(QgsProcessingUtils.generateTempFilename(covariate_name(layer.name()) + ".vrt"))
    source = checked(gdal.OpenEx, name, gdal.OF_RASTER, open_options=options)
    checked(gdal.Translate, path, source, format="VRT", **changes)
    return path


def _own_nodata(layer: Any) -> dict[str, Any]:
    provider = layer.dataProvider()
    ends = {end for span in provider.userNoDataValues(1) for end in (span.min(), span.max())}
    if not ends:
        return {}
    if provider.sourceHasNoDataValue(1) and provider.useSourceNoDataValue(1):
        ends.add(provider.sourceNoDataValue(1))
    if len(ends) > 1:
        raise gdal_kpi.Error(f"the layer '{layer.name()}' has several nodata values, and GDAL "
                             "knows only one; export it as a GeoTIFF first")
    return {"noData": ends.pop()}
