"""Reading members, quantiles and the like, beside the estimate of the same model."""
from functools import partial

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal

from models import STEPS, fit_synthetic
from reading import ROUNDS
from timing import best_times, print_table

VIEWS = {"estimate": [], "stddev": ["QUANTITY=stddev"], "member": ["MEMBER=1"],
         "quantile": ["QUANTILE=0.9"], "probability": ["QUANTITY=probability", "THRESHOLD=>0.5"],
         "mean": ["QUANTITY=mean"]}


def read(model: str, options: list[str], cube: NDArray[np.float32]) -> None:
    gdal.OpenEx(model, gdal.OF_RASTER, open_options=options).ReadAsArray(buf_obj=cube)


def export(model: str, options: list[str]) -> None:
    gdal.Translate("out.tif", gdal.OpenEx(model, gdal.OF_RASTER, open_options=options),
                   creationOptions=["INTERLEAVE=BAND"])


def run() -> None:
    rows: list[list[object]] = []
    for kind in ("plain", "rain", "log", "direction"):
        model = fit_synthetic(f"{kind}.kpi", kind, False)
        cube = gdal.Open(model).ReadAsArray()
        estimate, *others = best_times({name: partial(read, model, options, cube)
                                        for name, options in VIEWS.items()}, ROUNDS).values()
        files = best_times({name: partial(export, model, VIEWS[name])
                            for name in ("estimate", "member")}, 2)
        rows.append([kind, estimate, *(seconds / estimate for seconds in others),
                     files["member"] / files["estimate"]])
    print_table(f"All {STEPS} bands of synthetic models, over the estimate's time",
                ["", "estimate, s", *list(VIEWS)[1:], "member, to a GeoTIFF"], rows)
