"""The names under which GDAL opens a model: KPI:"path" for the driver, and else /vsikpi/."""
from __future__ import annotations

import os
import re
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from urllib.parse import unquote

from . import abi, loader
from .errors import Error, LibraryError
from .symbols import Symbols, symbols_of
from .view import Address, View

PREFIX = "/vsikpi/"
TIFF_BANDS = 65535
GDAL_MODULES = ("rasterio._base", "osgeo._gdal")  # compiled, and each with a GDAL of its own

_installing = threading.Lock()
_served: set[int | None] = set()


def address(path: str | os.PathLike[str], **open_options: object) -> str:
    """A name that rasterio and osgeo.gdal open in this process, with the KPI driver or without.

    Import the one that you use first. Keywords are the driver's open options, as for `open`.
    """
    model = Address.of(path, open_options)
    name = name_of(model)
    with View(model, abi.VIEW_BANDS) as view:  # GDAL would bury its errors under "no such file"
        if name.startswith(PREFIX) and view.shape[0] > TIFF_BANDS:
            raise Error(f"{model.path} has {view.shape[0]} bands, and without the KPI driver GDAL "
                        f"can show {TIFF_BANDS}; choose fewer with time or time_step")
    return name


def name_of(model: Address, module: str | None = None) -> str:
    """For the GDAL of that one of GDAL_MODULES, or else of each that is imported."""
    if not serve_without_driver(module):
        parts = (part.replace("\\", "\\\\").replace('"', '\\"')
                 for part in (model.path, *model.options))
        return "KPI:" + ":".join(f'"{part}"' for part in parts) if model.options else model.path
    options = "".join("{" + _escape(option) + "}" for option in model.options)
    # QGIS would take what follows the prefix for the model itself, if that were a plain path.
    return PREFIX + (options or "{}") + _escape(model.path)


def _escape(text: str) -> str:
    """Besides the syntax's own characters, those that mean something to QGIS and rasterio."""
    return re.sub(r"[%{}|?#!]", lambda found: f"%{ord(found[0]):02X}", text)


def parse(name: str) -> tuple[str, list[str]] | None:
    """The path and the open options, or None if the name has neither form."""
    if name.upper().startswith("KPI:"):
        parts = re.findall(r':((?:"(?:\\.|[^"\\])*"|[^:"])*)', name)
        path, *options = (re.sub(r'\\(["\\])|"', r"\1", part) for part in parts)
        return path, options
    if found := re.fullmatch(PREFIX + r"((?:{[^}]*})*)(.*)", name):
        return unquote(found[2]), list(map(unquote, re.findall(r"{([^}]+)}", found[1])))
    return None


def _loaded_gdals(modules: Sequence[str]) -> list[Symbols]:
    names = [name for name in modules if name in sys.modules] or \
        [name for name in modules if find_spec(name.partition(".")[0])][:1]
    if not names:
        raise Error("an address is for rasterio or osgeo.gdal, and neither is installed; "
                    "gdal_kpi.open() and xarray read a model without them")
    return [symbols_of(str(import_module(name).__file__)) for name in names]


def _has_driver(gdal: Symbols) -> bool:
    functions = loader.declare(gdal.function, abi.GDAL)
    if functions["GDALGetDriverCount"]() == 0:
        functions["GDALAllRegister"]()
    return bool(functions["GDALGetDriverByName"](b"KPI"))


def serve_without_driver(module: str | None = None) -> bool:
    """If a GDAL of this process lacks the driver, gives /vsikpi/ to each, and returns True."""
    gdals = _loaded_gdals([module] if module else GDAL_MODULES)
    try:
        library = loader.library()  # which also reads DEM, COVARIATES and GDAL's virtual files
    except LibraryError:
        library = loader.reader()
    with _installing:
        if all([_has_driver(gdal) for gdal in gdals]):
            return False
        for gdal in gdals:
            failure = abi.Failure()
            if gdal.gdal() not in _served and library.kpi_vsi_install(gdal.finder(), failure):
                raise Error(abi.decode(failure.message))
            _served.add(gdal.gdal())
    return True
