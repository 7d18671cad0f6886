"""Finds the functions of GDAL, PROJ and GEOS that a compiled file uses.

A process may hold several GDALs, such as the system's and the one in a wheel of rasterio.
"""
from __future__ import annotations

import ctypes
import re
import sys
from functools import lru_cache
from pathlib import Path
from typing import Any

from . import abi


class Symbols:
    """What the file can call. It must be loaded already."""

    def __init__(self, file: str) -> None:
        self._libraries = [ctypes.CDLL(file)]
        if sys.platform == "win32":  # where a handle does not reach the libraries below it
            self._libraries = _imports(file)
            gdal = next((dll for dll in self._libraries if hasattr(dll, "GDALAllRegister")), None)
            self._libraries = [gdal, *_imports(gdal._name)] if gdal else []

    def function(self, name: str) -> Any:
        """Raises AttributeError if there is none."""
        for library in self._libraries:
            if hasattr(library, name):
                return library[name]
        raise AttributeError(f"GDAL has no function {name}")

    def address(self, name: str) -> int | None:
        try:
            return ctypes.cast(self.function(name), ctypes.c_void_p).value
        except AttributeError:
            return None

    def finder(self) -> Any:
        """The same as a callback for C."""
        return abi.Finder(lambda name: self.address(name.decode()))

    def gdal(self) -> int | None:
        """Tells one GDAL from another."""
        return self.address("GDALAllRegister")


@lru_cache(maxsize=None)
def symbols_of(file: str) -> Symbols:
    return Symbols(file)


if sys.platform == "win32":
    import _winapi

    def _imports(file: str) -> list[ctypes.CDLL]:
        """The loaded DLLs whose names the file holds."""
        handle_of = ctypes.WinDLL("kernel32").GetModuleHandleW
        handle_of.restype = ctypes.c_void_p
        content = Path(file).read_bytes()
        ends = (found.end() for found in re.finditer(rb"\.(dll|DLL)\0", content))
        names = (re.findall(rb"[\w.+-]+", content[max(0, end - 128):end])[-1] for end in ends)
        handles = filter(None, (handle_of(name.decode()) for name in names))
        return [ctypes.CDLL(_winapi.GetModuleFileName(found), handle=found) for found in handles]
