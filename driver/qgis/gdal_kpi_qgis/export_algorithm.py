"""The algorithm kpi:export, which writes maps as an ordinary raster."""
from __future__ import annotations

import os
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import gdal_kpi
from gdal_kpi.view import Address, View
from osgeo import gdal
from qgis.core import QgsProcessingParameterExtent, QgsProcessingParameterNumber

from . import view_parameters
from .algorithm import Algorithm, Job, RasterFile
from .gdal_calls import checked
from .raster_layers import changed, source_of
from .styles import style_export

FORMATS = {"tif": "GTiff", "nc": "netCDF", "tiff": "GTiff"}
CREATION_OPTIONS = {
    "GTiff": ["COMPRESS=DEFLATE", "PREDICTOR=3", "TILED=YES", "INTERLEAVE=BAND",
              "BIGTIFF=IF_SAFER"],
    "netCDF": ["FORMAT=NC4C", "COMPRESS=DEFLATE"]}


class Export(Algorithm):
    NAME, TITLE = "export", "Export a span or a summary"
    TAGS = "geotiff, netcdf, translate, aggregate, mean, total, monthly, annual, save"
    HELP = (
        "Writes maps of a model as a GeoTIFF or a netCDF file, which open without gdal-kpi.",
        "With nothing set, it writes each step as a band. For one map of the mean, set the "
        "summary to mean. For a map of each year's total, set the time step to P1Y and the "
        "summary to sum. For a map of the uncertainty, set the quantity to stddev.")

    def initAlgorithm(self, configuration: Any = None) -> None:
        view_parameters.add_model(self)
        view_parameters.add_all(self)
        self.add(QgsProcessingParameterNumber(
            "RESOLUTION", "Cell size, in the units of the model's CRS",
            QgsProcessingParameterNumber.Type.Double, optional=True, minValue=0),
            "The default is the model's own. A finer one is computed, not enlarged.")
        self.add(QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
                 "The default is the model's own.")
        self.add(RasterFile("OUTPUT", "Exported maps", FORMATS), "A .tif or .nc file.")

    def work(self, job: Job) -> dict[str, Any]:
        address = view_parameters.address_of(
            job, RESOLUTION=job.get("Double", "RESOLUTION") or None, EXTENT=self._extent(job))
        with View(address) as view:
            job.warn(view.warnings())
            bands, rows, columns = view.shape
        path = job.get("OutputLayer", "OUTPUT")
        try:
            _write(job, address, Path(path))
        except OSError as error:
            raise gdal_kpi.Error(f"cannot write {path}: {error.strerror}") from None
        job.feedback.pushInfo(f"Wrote {path}, with {bands} band{'s' * (bands > 1)} of {columns} x "
                              f"{rows} cells.")
        job.when_loaded(path, partial(style_export, address))
        return {"OUTPUT": path}

    def _extent(self, job: Job) -> list[float] | None:
        model = job.get("RasterLayer", "MODEL")
        box = model and self.parameterAsExtent(job.parameters, "EXTENT", job.context, model.crs())
        if box is None or box.isNull():
            return None
        return [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]


def _write(job: Job, address: Address, path: Path) -> None:
    """An old file stays until the new one is whole."""
    driver = FORMATS.get(path.suffix[1:].lower())
    if not driver:
        raise gdal_kpi.Error(f"{path} must end in .tif or .nc")
    source = checked(gdal.Open, source_of(changed(address, NUM_THREADS="ALL_CPUS")))
    advance = job.progress(0, 100)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = os.path.join(folder, path.name)
        try:
            checked(gdal.Translate, draft, source, format=driver,
                    creationOptions=CREATION_OPTIONS[driver],
                    callback=lambda done, *_: int(advance(done)))
        except gdal_kpi.Error:
            if not job.feedback.isCanceled():
                raise
        if job.feedback.isCanceled():
            raise gdal_kpi.Cancelled
        for stale in (".aux.xml", ".ovr"):
            Path(f"{path}{stale}").unlink(missing_ok=True)
        for file in Path(folder).iterdir():
            file.replace(path.with_name(file.name))
