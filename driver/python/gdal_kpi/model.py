"""A fitted model, and what can be asked of it."""
from __future__ import annotations

import base64
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import abi, commands, tables
from .errors import Error, warn
from .view import Address, View
from .words import absolute

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.figure import Figure

NOTEBOOK_PICTURE_WIDTH = 760


class Model:
    """Stands for a .kpi file, and can be given wherever a path can.

    It keeps nothing open, so it pickles, and threads can share it. Once the file is replaced, its
    methods raise an Error. Their `options` are the KPI driver's open options, in either case:
    time, time_step, aggregate, resolution, ...
    """

    def __init__(self, path: str | os.PathLike[str], account: Iterable[str] = ()) -> None:
        self.path = absolute(path)
        self._stamp = Address(self.path).stamp()
        # Of the fit that returned it: what was read and chosen. `account` is its older name.
        self.log = self.account = list(account)
        self.report_html: str | None = None  # the page that the fit's `report` asked for
        self._suspects: tables.Columns | None = None

    def __fspath__(self) -> str:
        return self.path

    def __repr__(self) -> str:
        return f"gdal_kpi.Model({self.path!r})"

    def _repr_html_(self) -> str:
        if self.report_html:
            return framed(self.report_html)
        summary = escape(self._run("info", self, progress=False).text)
        log = "".join(f"<li>{escape(line)}</li>" for line in self.log)
        if log:
            log = f"<details><summary>Log of the fit</summary><ul>{log}</ul></details>"
        return f"<div>{_picture(self)}<pre>{summary}</pre>{log}</div>"

    @contextmanager
    def _unchanged(self) -> Iterator[None]:
        """Around whatever opens the file."""
        self._check_stamp()
        yield
        self._check_stamp()

    def _check_stamp(self) -> None:
        if self._stamp and self._stamp != Address(self.path).stamp():
            raise Error(f"{self.path} has changed since it was opened; open it again")

    def _header(self) -> View:
        with self._unchanged():
            return View(Address(self.path), abi.VIEW_POINTS)

    def _view(self, options: dict[str, object]) -> View:
        with self._unchanged():
            view = View(Address.of(self.path, options))
        warn(view.warnings())
        return view

    def _run(self, command: str, /, *operands: object, **flags: Any) -> commands.Result:
        with self._unchanged():
            result = commands.run(command, *operands, **flags)
        warn(result.warnings)
        return result

    @property
    def name(self) -> str:
        """The variable's name in xarray and netCDF."""
        with self._header() as view:
            return abi.decode(view.info.name)

    @property
    def units(self) -> str:
        with self._header() as view:
            return abi.decode(view.info.units)

    @property
    def kind(self) -> str:
        """plain, rain, log or direction."""
        with self._header() as view:
            return view.kind()

    @property
    def crs(self) -> str:
        """As WKT."""
        with self._header() as view:
            return abi.decode(view.info.crs)

    @property
    def times(self) -> NDArray[np.datetime64] | None:
        """The steps in UTC, or None if the readings had no time."""
        with self._header() as view:
            return view.times()

    @property
    def shape(self) -> tuple[int, int, int]:
        """The steps, rows and columns of the default raster."""
        with self._header() as view:
            return view.shape

    @property
    def transform(self) -> tuple[float, ...]:
        """The default raster's geotransform, in GDAL's order."""
        with self._header() as view:
            return view.transform

    @property
    def metadata(self) -> dict[str, str]:
        """The fit's figures, such as VARIOGRAM."""
        with self._header() as view:
            return view.metadata()

    @property
    def suspects(self) -> pandas.DataFrame:
        """station, time, value, estimate and reason of each reading that the fit found suspect."""
        import pandas
        if self._suspects is None:
            raise Error("only the Model that fit() returns knows its suspects; a file does not")
        return pandas.DataFrame(self._suspects)

    def info(self) -> dict[str, Any]:
        """Checks the whole file, and returns what `gdal_kpi info -json` prints."""
        return self._run("info", self).report

    def stations(self) -> pandas.DataFrame:
        """The columns station, x and y, in the model's CRS."""
        import pandas
        with self._header() as view:
            return pandas.DataFrame(view.stations(), columns=["station", "x", "y"])

    def read(self, out: NDArray[Any] | None = None, **options: object) -> NDArray[Any]:
        """All bands as one (time, y, x) array, which is `out` if that is given.

        It uses all cores, unless num_threads or the variable GDAL_NUM_THREADS says otherwise.
        """
        threads = os.environ.get("GDAL_NUM_THREADS", "ALL_CPUS")
        with self._view({"NUM_THREADS": threads, **options}) as view:
            bands, rows, columns = map(range, view.shape)
            return view.read(bands, rows, columns, out)

    def to_xarray(self, chunks: Any = None, **options: object) -> xarray.DataArray:
        """A lazy (time, y, x) array; with `chunks`, a Dask array.

        With members=<count> or member=<list>, a dimension `member` comes first.
        """
        import xarray
        from .backend import KpiBackend
        address: Any = Address.of(self.path, options)
        with self._unchanged():
            dataset = xarray.open_dataset(address, engine=KpiBackend)
        [maps] = dataset.data_vars.values()
        maps.attrs = {**dataset.attrs, **maps.attrs}
        del maps.attrs["Conventions"]
        maps.encoding["source"] = self.path
        if "time" in maps.coords:  # a DataArray has no room for the periods' bounds
            for key in ("bounds", "climatology"):
                maps["time"].encoding.pop(key, None)
        return maps if chunks is None else maps.chunk(chunks, token=f"{address}{address.stamp()}")

    def sample(self, places: Any, **flags: Any) -> pandas.DataFrame:
        """The rows of `places`, which are points or polygons, with a column `value`.

        Places without a time get a row for each step, and a column `time` in UTC. Each row keeps
        its place's index. A column that has the name of a new one gets the prefix `input_`.
        Keywords are the flags of `gdal_kpi sample`, and `progress` and `config` as for fit().
        """
        import pandas
        frame = tables.as_frame(places)
        if frame is not None and (flags.get("where") or flags.get("sql")):
            raise Error("where and sql choose rows of a file; filter the frame itself")
        result = self._run("sample", None, self, places if frame is None else frame, **flags)
        samples = dict(result.tables["samples"])
        place = samples.pop("place")
        if frame is not None:
            rows = frame.take(place)
        else:  # a file, whose polygons may have no columns at all
            rows = pandas.DataFrame({name: values[place] for name, values
                                     in result.tables["places"].items()}, index=place)
        for name, values in samples.items():
            rows = _with_column(rows, name, values)
        return rows

    def plot(self, ax: Any = None, *, stations: bool = True, cmap: Any = None,
             vmin: float | None = None, vmax: float | None = None, **options: object) -> Figure:
        """Draws a map of each band with matplotlib, or of twelve spread over the span.

        With `ax`, the options must choose one band.
        """
        from .plotting import draw
        with self._view(options) as view:
            return draw(view, ax, stations, cmap, (vmin, vmax))

    def preview(self, png: str | os.PathLike[str], **flags: Any) -> None:
        """Draws a picture as `gdal_kpi preview` does, which needs no matplotlib."""
        self._run("preview", png, self, **flags)


def framed(page: str) -> str:
    """For a notebook. The page's script runs in a sandbox, and its style stays inside."""
    return (f'<iframe sandbox="allow-scripts" title="Report" srcdoc="{escape(page)}" '
            'style="width:100%;height:720px;border:0"></iframe>')


def _picture(model: Model) -> str:
    """Nothing for a model that cannot be drawn alone, as one that needs a DEM."""
    with tempfile.TemporaryDirectory() as folder:
        png = Path(folder, "preview.png")
        try:
            commands.run("preview", png, model, width=NOTEBOOK_PICTURE_WIDTH, progress=False)
        except Error:
            return ""
        data = base64.b64encode(png.read_bytes()).decode()
    return f'<img alt="Some steps" style="max-width:100%" src="data:image/png;base64,{data}">'


def _with_column(rows: pandas.DataFrame, name: str, values: NDArray[Any]) -> pandas.DataFrame:
    if name in rows.columns:
        aside = "input_" + name
        while aside in rows.columns:
            aside = "input_" + aside
        rows = rows.rename(columns={name: aside})
    rows[name] = values
    return rows


def open(path: str | os.PathLike[str]) -> Model:
    """The model in a local file, or in one of GDAL's virtual files."""
    model = Model(path)
    model._header().close()
    return model
