"""Fits a model to readings, and scores a fit."""
from __future__ import annotations

import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import commands
from .errors import Error, warn
from .model import Model, framed
from .progress import Progress

if TYPE_CHECKING:
    import pandas

# A keyword that names an output may be True instead, to have it in memory only.
TEMPORARY_NAMES = {"report": "report.html", "residuals": "residuals.csv"}


def _run(command: str, *operands: Any, **flags: Any) -> tuple[commands.Result, str | None]:
    """Also gives the page that `report` asked for, unless that is one of GDAL's virtual files."""
    with tempfile.TemporaryDirectory() as folder:
        for keyword, name in TEMPORARY_NAMES.items():
            if isinstance(flags.get(keyword), bool):
                flags[keyword] = Path(folder, name) if flags[keyword] else None
        result = commands.run(command, *operands, **flags)
        path = flags.get("report")
        page = Path(path).read_text("utf-8") if path and os.path.isfile(path) else None
    warn(result.warnings)
    return result, page


def fit(source: Any, path: str | os.PathLike[str], *, progress: Progress = None,
        config: Mapping[str, object] | None = None, **flags: Any) -> Model:
    """Fits a model to station readings as `gdal_kpi fit` does, and writes it to `path`.

    source: a path, a pandas or GeoPandas frame, an xarray (station, time) array, a dict of
        columns, or a dataset or layer of osgeo; or a list of those.
    flags: the command's flags without their dashes, such as zfield="tmax", outsize=(60, 80),
        covariate={"radar": "radar.nc"} and overwrite=True. What names an input, such as stations
        or border, may be in memory too. With report=True or a path, a notebook shows the report.
    progress: False for no bar, or a function that gets the share done and cancels by returning
        False. By default long work shows a bar in a terminal or a notebook.
    config: GDAL's configuration options for this call, such as {"GDAL_NUM_THREADS": 1}.
    """
    result, page = _run("fit", path, source, progress=progress, config=config, **flags)
    model = Model(path, result.log)
    model.report_html, model._suspects = page, result.tables["suspects"]
    return model


@dataclass(frozen=True, repr=False)
class Validation:
    """The errors, estimate minus reading, at stations that were left out."""
    _result: commands.Result
    report_html: str | None = None  # the page that `report` asked for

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

    @property
    def residuals(self) -> pandas.DataFrame:
        """station, time, value, estimate and stddev of each left-out reading."""
        import pandas
        if "residuals" not in self._result.tables:
            raise Error("the residuals were not kept; validate with residuals=True")
        return pandas.DataFrame(self._result.tables["residuals"])

    @property
    def suspects(self) -> pandas.DataFrame:
        """station, time, value, estimate and reason of each suspect reading."""
        import pandas
        return pandas.DataFrame(self._result.tables["suspects"])

    def _repr_html_(self) -> str | None:
        return self.report_html and framed(self.report_html)

    def __getitem__(self, key: str) -> Any:
        return self.report[key]

    def __repr__(self) -> str:
        return self._result.text.rstrip()


def validate(source: Any, *, progress: Progress = None, config: Mapping[str, object] | None = None,
             **flags: Any) -> Validation:
    """Leaves out groups of stations in turn and scores the fit there. Takes what fit() takes."""
    return Validation(*_run("validate", source, progress=progress, config=config, **flags))
