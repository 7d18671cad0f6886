"""The QGIS plugin of gdal-kpi. libgdal_kpi does the work, through the Python package gdal_kpi."""
from __future__ import annotations

import sys
from pathlib import Path
from typing import Any


def _find_package() -> None:
    """The plugin's own comes first: another may be older, or only able to read."""
    note = Path(__file__).with_name("package_folder.txt")
    folder = note.exists() and str((note.parent / note.read_text("utf-8").strip()).resolve())
    if folder and folder not in sys.path:
        sys.path.insert(0, folder)


_find_package()


def classFactory(iface: Any) -> object:
    from .kpi_plugin import KpiPlugin
    return KpiPlugin(iface)
