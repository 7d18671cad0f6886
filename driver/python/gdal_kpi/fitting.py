"""Fits a model to readings, and scores a fit."""
from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import commands
from .errors import warn
from .model import Model
from .progress import Progress

if TYPE_CHECKING:
    import pandas


def fit(source: Any, path: str | os.PathLike[str], *, progress: Progress = None,
        config: Mapping[str, object] | None = None, **flags: Any) -> Model:
    """Fits a model to station readings as `gdal_kpi fit` does, and writes it to `path`.

    source: a path, a pandas or GeoPandas frame, an xarray (station, time) array, a dict of
        columns, or a dataset or layer of osgeo; or a list of those.
    flags: the command's flags without their dashes, such as zfield="tmax", outsize=(60, 80),
        covariate={"radar": "radar.nc"} and overwrite=True. What names an input, such as stations
        or border, may be in memory too.
    progress: False for no bar, or a function that gets the share done and cancels by returning
        False. By default long work shows a bar in a terminal or a notebook.
    config: GDAL's configuration options for this call, such as {"GDAL_NUM_THREADS": 1}.
    """
    result = commands.run("fit", path, source, progress=progress, config=config, **flags)
    warn(result.warnings)
    return Model(path, result.log)


@dataclass(frozen=True, repr=False)
class Validation:
    """The errors, estimate minus reading, at stations that were left out."""
    _result: commands.Result

    @property
    def report(self) -> dict[str, Any]:
        """What `gdal_kpi validate -json` prints."""
        return self._result.report

    @property
    def log(self) -> list[str]:
        return self._result.log

    account = log  # its older name

    @property
    def rmse(self) -> float:
        return float(self.report["spline"]["rmse"])

    @property
    def mae(self) -> float:
        return float(self.report["spline"]["mae"])

    @property
    def bias(self) -> float:
        return float(self.report["spline"]["bias"])

    @property
    def stations(self) -> pandas.DataFrame:
        """station, x, y, count, rmse, mae and bias of each station, worst first."""
        import pandas
        return pandas.DataFrame(self._result.tables["stations"])

    def __getitem__(self, key: str) -> Any:
        return self.report[key]

    def __repr__(self) -> str:
        return self._result.text.rstrip()


def validate(source: Any, *, progress: Progress = None, config: Mapping[str, object] | None = None,
             **flags: Any) -> Validation:
    """Leaves out groups of stations in turn and scores the fit there. Takes what fit() takes."""
    result = commands.run("validate", source, progress=progress, config=config, **flags)
    warn(result.warnings)
    return Validation(result)
