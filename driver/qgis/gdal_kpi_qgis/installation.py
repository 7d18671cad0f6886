"""Checks that the libraries are there and use this QGIS's GDAL, and lets that GDAL open models."""
from __future__ import annotations

import gdal_kpi
from gdal_kpi import gdal_names, loader
from osgeo import _gdal, gdal


def trouble() -> str | None:
    """The one message that says what to install, or None if all is there."""
    try:
        loader.library()
        loader.reader()
        if not loader.shares_gdal_with(_gdal.__file__):
            return _advice("its library was built for another GDAL")
        lacks_driver()
    except gdal_kpi.Error as error:
        return _advice(f"its library cannot be loaded ({error.__context__ or error})")
    return None


def lacks_driver() -> bool:
    """If so, QGIS's GDAL has /vsikpi/ from then on."""
    return gdal_names.serve_without_driver(_gdal.__name__)


def _advice(cause: str) -> str:
    release = ".".join(gdal.VersionInfo("RELEASE_NAME").split(".")[:2])
    return (f"Install gdal-kpi {gdal_kpi.__version__} from its QGIS zip for this system, or built "
            f"for GDAL {release}, which this QGIS uses, and restart QGIS: {cause}. See "
            "docs/install.md in gdal-kpi. If it is in a place of your own, set "
            f"{loader.FOLDER_VARIABLE} to the folder of its libraries.")
