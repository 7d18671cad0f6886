"""Finds and loads the libraries, each on first use.

Their symbols stay local, so the GDAL that a wheel of rasterio or Fiona carries never meets them.
"""
from __future__ import annotations

import ctypes
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

from . import abi
from .errors import LibraryError
from .symbols import Symbols, symbols_of

FOLDER_VARIABLE = "GDAL_KPI_LIBRARY_PATH"
# The 0 is the libraries' SOVERSION, which changes with the structs that abi.py copies.
FILE_NAME = {"win32": "lib{}.dll", "darwin": "lib{}.0.dylib"}.get(sys.platform, "lib{}.so.0")
# The QGIS zip's libgdal_kpi. It is linked to no GDAL, and takes that of osgeo.gdal.
HOSTED = "gdal_kpi_hosted"

_first_use = threading.Lock()


def _folder() -> Path | None:
    """The build or the installation says in library_folder.txt where it put the libraries."""
    if os.environ.get(FOLDER_VARIABLE):
        return Path(os.environ[FOLDER_VARIABLE]).absolute()
    note = Path(__file__).with_name("library_folder.txt")
    return note.parent / note.read_text("utf-8").strip() if note.exists() else None


def _has(name: str) -> bool:
    folder = _folder()
    return bool(folder and (folder / FILE_NAME.format(name)).exists())


def _refuse_reader_only() -> None:
    if _has("kpi_view") and not _has("gdal_kpi") and not _has(HOSTED):
        raise LibraryError("this installation of gdal-kpi only reads models. For this, install "
                           "it from conda or from source; see its docs/install.md.")


def declare(find: Callable[[str], Any], prototypes: abi.Prototypes) -> dict[str, Any]:
    functions = {name: find(name) for name in prototypes}
    for name, (result, *arguments) in prototypes.items():
        functions[name].restype, functions[name].argtypes = result, arguments
    return functions


@contextmanager
def _loading(name: str) -> Iterator[str]:
    """Gives the library's file."""
    folder, file = _folder(), FILE_NAME.format(name)
    try:
        yield str(folder / file) if folder else file
    except (OSError, AttributeError, ImportError) as cause:
        raise LibraryError(
            f"cannot load {file}: {cause}. Install gdal-kpi, built for this machine's GDAL (see "
            f"its docs/install.md), or set {FOLDER_VARIABLE} to the folder that holds its "
            "libraries.") from None


def _load(file: str, prototypes: abi.Prototypes) -> ctypes.CDLL:
    library = ctypes.CDLL(file, ctypes.RTLD_LOCAL)
    declare(partial(getattr, library), prototypes)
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
def _whole_library() -> tuple[ctypes.CDLL, Symbols]:
    _refuse_reader_only()
    is_hosted = _has(HOSTED)
    with _loading(HOSTED if is_hosted else "gdal_kpi") as file:
        host = str(import_module("osgeo._gdal").__file__) if is_hosted else file
        if is_hosted:
            ctypes.CDLL(host, ctypes.RTLD_GLOBAL)
        library = _load(file, {**abi.READING, **abi.COMMANDS})
        gdal = symbols_of(host)
        if is_hosted and sys.platform == "win32":
            library.kpi_bind_imports.restype = ctypes.c_char_p
            if missing := library.kpi_bind_imports(gdal.finder()):
                raise AttributeError(f"undefined symbol: {missing.decode()}")
        vars(library).update(declare(gdal.function, abi.GDAL))
    _register_drivers(library)
    return library, gdal


def library() -> ctypes.CDLL:
    """libgdal_kpi, and through it GDAL."""
    with _first_use:
        return _whole_library()[0]


@lru_cache(maxsize=None)
def reader() -> ctypes.CDLL:
    """libkpi_view, which reads local models and needs only the C library."""
    with _loading("kpi_view") as file:
        return _load(file, abi.READING)


def shares_gdal_with(extension: str) -> bool:
    """Whether that compiled module uses our GDAL, so that its handles mean something to us."""
    with _first_use:
        return symbols_of(extension).gdal() == _whole_library()[1].gdal()


def program() -> Path:
    """The command, which on Windows is beside the libraries, and elsewhere in their prefix."""
    _refuse_reader_only()
    folder = _folder() or Path(sys.prefix, "lib")
    for file in folder / "gdal_kpi.exe", folder / "../bin/gdal_kpi", folder / "../../bin/gdal_kpi":
        if file.exists() and not file.samefile(sys.argv[0]):
            return file
    raise LibraryError(f"the command gdal_kpi is not with the libraries in {folder}; install "
                       "gdal-kpi again")
