"""The QGIS plugin of gdal-kpi. libgdal_kpi does the work, through the Python package gdal_kpi."""
from __future__ import annotations

import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def _find_package() -> None:
    """One that Python finds by itself comes first, since it knows where its libraries are."""
    note = Path(__file__).with_name("package_folder.txt")
    if not find_spec("gdal_kpi") and note.exists():
        sys.path.append(str((note.parent / note.read_text("utf-8").strip()).resolve()))


_find_package()


def classFactory(iface: Any) -> object:
    from .kpi_plugin import KpiPlugin
    return KpiPlugin(iface)
