"""Maps through time from station readings.

    model = gdal_kpi.fit(frame, "tmax.kpi", zfield="tmax", border="region.geojson")
    model.plot(aggregate="mean")
    model.sample(towns)
    maps = xarray.open_dataset("tmax.kpi", engine="kpi")

It needs numpy. pandas, xarray, Dask and matplotlib are imported only by what uses them.
"""
from typing import TYPE_CHECKING

from .archive import fit_periods
from .errors import Cancelled, Error, KpiWarning, LibraryError
from .fitting import Validation, fit, validate
from .gdal_names import address
from .model import Model, open

if TYPE_CHECKING:
    from .backend import KpiBackend as KpiBackend  # noqa: F401

__version__ = "0.3.0"
__all__ = ["Cancelled", "Error", "KpiWarning", "LibraryError", "Model", "Validation", "address",
           "fit", "fit_periods", "open", "validate"]

if not TYPE_CHECKING:
    def __getattr__(name):
        if name != "KpiBackend":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import backend
        return backend.KpiBackend
