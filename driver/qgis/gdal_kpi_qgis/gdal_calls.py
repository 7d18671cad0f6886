"""Calls GDAL's bindings, whose exceptions are on in some versions of QGIS and off in others."""
from __future__ import annotations

from collections.abc import Callable
from typing import Any

import gdal_kpi
from osgeo import gdal


def checked(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Returns the function's dataset, or raises gdal_kpi.Error."""
    gdal.ErrorReset()
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        dataset = function(*arguments, **keywords)
        if dataset is None or gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise RuntimeError(gdal.GetLastErrorMsg() or f"GDAL cannot open {arguments[0]}")
        return dataset
    except RuntimeError as error:
        raise gdal_kpi.Error(str(error)) from None
    finally:
        gdal.PopErrorHandler()
