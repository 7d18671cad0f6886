"""Turns raster layers into what GDAL and the library can open."""
from __future__ import annotations

import os
import re
import unicodedata
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import gdal_kpi
from gdal_kpi import abi, commands, gdal_names
from gdal_kpi.view import Address, View
from osgeo import _gdal, gdal
from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProviderRegistry, QgsRasterLayer

from .features import wkt_of
from .gdal_calls import checked

# Any other open option that `sample` takes is a flag of its own name.
FLAG_NAMES = {"TIME_STEP": "tstep", "COVARIATES": "covariate", "EXACT": "smooth"}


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
    if named := gdal_names.parse(path):
        path, options = named[0], named[1] + options
    elif path.lower().endswith(".vrt") and (wrapped := _wrapped_model(path)):
        path, options = wrapped
    elif not (path.lower().endswith(".kpi") or os.path.isfile(path)
              and gdal.IdentifyDriverEx(path, allowed_drivers=["KPI"])):
        return None
    return Address.of(path, dict(option.partition("=")[::2] for option in options))


def _wrapped_model(path: str) -> tuple[str, list[str]] | None:
    """The model and the options of a VRT that `gdal_kpi style` wrote for a layer file."""
    try:
        root = ElementTree.parse(path).getroot()
    except (OSError, ElementTree.ParseError):
        return None
    source = root.find("VRTRasterBand/SimpleSource")
    if source is None or root.find("Metadata[@domain='KPI_STYLE']") is None:
        return None
    return (os.path.join(os.path.dirname(path), source.findtext("SourceFilename", "")),
            [f"{item.get('key')}={item.text}" for item in source.iter("OOI")])


def source_of(address: Address) -> str:
    """With the options in the name, since QGIS's GDAL tools drop those that follow `|option:`."""
    return gdal_names.name_of(address, _gdal.__name__)


def openable(source: Any) -> Any:
    """The same, unless it is a model's path, with any `|option:` after it, and needs /vsikpi/."""
    path, *options = source.split("|option:") if isinstance(source, str) else [""]
    if path.lower().endswith(".kpi") and os.path.isfile(path):
        name = source_of(Address(os.path.abspath(path), tuple(options)))
        return name if name.startswith(gdal_names.PREFIX) else source
    return source


def for_processing(source: Any, context: Any) -> Any:
    """Processing opens only real files by itself, but finds a layer of its context by any name."""
    name = openable(source)
    if name is not source:
        context.temporaryLayerStore().addMapLayer(QgsRasterLayer(name, Path(source).stem))
    return name


def with_own_style(path: str) -> Any:
    """A layer of the model with its .qml, which QGIS finds by itself only beside a plain path."""
    layer = QgsRasterLayer(source_of(Address(path)))
    if layer.source() != path:
        layer.loadNamedStyle(os.path.splitext(path)[0] + ".qml")
    return layer


def saved_source(address: Address, project: Any) -> str:
    """In QGIS's own spelling, whose path can be relative to the project."""
    if any("|" in part for part in (address.path, *address.options)):
        return source_of(address)
    return "|option:".join([project.writePath(address.path), *address.options])


def reopen(layer: Any, source: str) -> None:
    """Unlike reload(), this notices another number of bands."""
    layer.setDataSource(source, layer.name(), "gdal", QgsDataProvider.ProviderOptions())
    layer.triggerRepaint()


def options_of(address: Address) -> dict[str, str]:
    return dict(option.partition("=")[::2] for option in address.options)


def changed(address: Address, **options: object) -> Address:
    """An option that is None is taken away. Raises gdal_kpi.Error if there is no such view."""
    other = Address.of(address.path, {**options_of(address), **options})
    View(other, abi.VIEW_POINTS).close()
    return other


def title_of(address: Address) -> str:
    with View(address, abi.VIEW_POINTS) as view:
        name, units = abi.decode(view.info.long_name), abi.decode(view.info.units).strip()
    return f"{name} ({units})" if units not in ("", "1") else name  # 1 is CF's word for none


def has_fixed_stations(path: str) -> bool:
    """Of a sensor that moves, a model tells only the first place."""
    facts = gdal_kpi.Model(path).metadata
    return "MOVING" not in facts or facts["STATIONS"] == facts["READINGS"]


def sample_flags(address: Address) -> dict[str, Any]:
    """With these, `sample` gives what the address shows. The other options shape only the grid."""
    given = {FLAG_NAMES.get(name, name.lower()): value
             for name, value in options_of(address).items() if name != "NODATA"}
    flags: dict[str, Any] = {name: text for name, text in given.items()
                             if name in commands.flags("sample")}
    flags["smooth"] = given.get("smooth", "").upper() in ("NO", "FALSE", "OFF", "0")
    if "covariate" in flags:  # a comma that no name follows is part of a path
        flags["covariate"] = re.split(r", *(?=\w+=)", flags["covariate"])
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
