"""Checks that the library and the driver are there, and were built for the GDAL of this QGIS."""
from __future__ import annotations

import gdal_kpi
from gdal_kpi import loader
from osgeo import _gdal, gdal


def trouble() -> str | None:
    """The one message that says what to install, or None if all is there."""
    try:
        loader.library()
        loader.reader()
    except gdal_kpi.LibraryError as error:
        return _advice(f"its library cannot be loaded ({error.__context__})",
                       f"{loader.FOLDER_VARIABLE} to the folder of its libraries")
    if not loader.shares_gdal_with(_gdal.__file__):
        return _advice("its library was built for another GDAL",
                       f"{loader.FOLDER_VARIABLE} to the folder of its libraries")
    if not gdal.GetDriverByName("KPI"):
        return _advice("its driver gdal_KPI is missing, or was built for another GDAL",
                       "GDAL_DRIVER_PATH to the folder of its driver")
    return None


def _advice(cause: str, setting: str) -> str:
    release = ".".join(gdal.VersionInfo("RELEASE_NAME").split(".")[:2])
    return (f"Install gdal-kpi {gdal_kpi.__version__} built for GDAL {release}, which this QGIS "
            f"uses, and restart QGIS: {cause}. See docs/install.md in gdal-kpi. If it is in a "
            f"place of your own, set {setting}.")
