"""Finds and loads the libraries, each on first use.

Their symbols stay local, so the GDAL that a wheel of rasterio or Fiona carries never meets them.
"""
from __future__ import annotations

import ctypes
import os
import sys
import threading
from functools import lru_cache
from pathlib import Path

from . import abi
from .errors import LibraryError

FOLDER_VARIABLE = "GDAL_KPI_LIBRARY_PATH"
# The 0 is the libraries' SOVERSION, which changes with the structs that abi.py copies.
FILE_NAME = {"win32": "lib{}.dll", "darwin": "lib{}.0.dylib"}.get(sys.platform, "lib{}.so.0")

_first_use = threading.Lock()


def _folder() -> Path | None:
    """The build or the installation says in library_folder.txt where it put the libraries."""
    if os.environ.get(FOLDER_VARIABLE):
        return Path(os.environ[FOLDER_VARIABLE]).absolute()
    note = Path(__file__).with_name("library_folder.txt")
    return note.parent / note.read_text("utf-8").strip() if note.exists() else None


def _load(name: str, prototypes: abi.Prototypes) -> ctypes.CDLL:
    folder, file = _folder(), FILE_NAME.format(name)
    try:
        library = ctypes.CDLL(str(folder / file) if folder else file, ctypes.RTLD_LOCAL)
        for symbol, (result, *arguments) in prototypes.items():
            function = getattr(library, symbol)
            function.restype, function.argtypes = result, arguments
    except (OSError, AttributeError) as cause:
        raise LibraryError(
            f"cannot load {file}: {cause}. Install gdal-kpi, built for this machine's GDAL (see "
            f"its docs/install.md), or set {FOLDER_VARIABLE} to the folder that holds its "
            "libraries.") from None
    return library


def _register_drivers(library: ctypes.CDLL) -> None:
    """A host such as QGIS has registered the drivers that it wants, and no others."""
    if library.GDALGetDriverCount() == 0:
        library.GDALAllRegister()
    # With the KPI driver a model can be a covariate. A wheel has it where GDAL does not look.
    folder = _folder()
    plugin = next(folder.glob("gdalplugins/gdal_KPI.*"), None) if folder else None
    if plugin and not library.GDALGetDriverByName(b"KPI"):
        ctypes.CDLL(str(plugin), ctypes.RTLD_LOCAL).GDALRegister_KPI()


@lru_cache(maxsize=None)
def _whole_library() -> ctypes.CDLL:
    library = _load("gdal_kpi", {**abi.READING, **abi.COMMANDS, **abi.GDAL})
    _register_drivers(library)
    return library


def library() -> ctypes.CDLL:
    """libgdal_kpi, and through it GDAL."""
    with _first_use:
        return _whole_library()


@lru_cache(maxsize=None)
def reader() -> ctypes.CDLL:
    """libkpi_view, which reads local models and needs only the C library."""
    return _load("kpi_view", abi.READING)


def shares_gdal_with(extension: str) -> bool:
    """Whether that compiled module uses our GDAL, so that its handles mean something to us."""
    theirs = getattr(ctypes.CDLL(extension), "GDALAllRegister", None)
    if theirs is None:  # Windows, where a process has one library of a name
        return True
    addresses = {ctypes.cast(function, ctypes.c_void_p).value
                 for function in (theirs, library().GDALAllRegister)}
    return len(addresses) == 1
