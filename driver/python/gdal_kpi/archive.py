"""Fits the periods of a long archive on a Dask cluster, as models that join into one array."""
# Dask annotates only part of its API.
# mypy: allow-untyped-calls
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from . import commands
from .errors import Error, warn
from .model import Model
from .view import rooted
from .words import absolute

FLAGS_THAT_NAME_FILES = ("border", "like", "dem", "covariate", "stations", "layout")
FLAGS_THAT_FIX_THE_GRID = ("border", "like", "te")


def _fit_period(source: Any, path: str, flags: dict[str, Any]) -> commands.Result:
    """Dask runs it again if its worker dies, and by then the model may be in place."""
    if not path.startswith("/vsi"):
        os.makedirs(os.path.dirname(path), exist_ok=True)
    flags = {**flags, "progress": False, "overwrite": True}
    return commands.run("fit", path, source, **flags)


def _name_periods(periods: Mapping[Any, Any] | Iterable[Any]) -> dict[str, Any]:
    if isinstance(periods, (str, os.PathLike)) or hasattr(type(periods), "to_numpy"):
        raise Error("the periods are a list of paths, a dict of sources, or a groupby")
    pairs = []
    for index, period in enumerate(periods.items() if isinstance(periods, Mapping) else periods):
        if isinstance(period, (str, os.PathLike)):
            period = Path(period).stem, period
        name, source = period if isinstance(period, tuple) else (f"{index:04}", period)
        parts = name if isinstance(name, tuple) else (name,)
        pairs.append(("_".join(map(_as_file_name, parts)), source))
    named = dict(pairs)
    if not named or len(named) < len(pairs):
        raise Error("each period needs a name of its own; give a dict of names and sources"
                    if named else "there are no periods to fit")
    return named


def _as_file_name(key: object) -> str:
    text = str(key).removesuffix("+00:00").removesuffix(" 00:00:00")
    return "".join(letter if letter.isalnum() or letter in "-_." else "_" for letter in text)


def _submit(client: Any, source: Any, path: str, flags: dict[str, Any]) -> Any:
    """The source travels in the task, which the scheduler keeps. Data that is scattered to a
    worker would die with it."""
    return client.submit(_fit_period, rooted(source), path, flags, pure=False)


def _collect(futures: dict[str, Any], paths: dict[str, str]) -> dict[str, Model]:
    """A period that fails does not stop the others."""
    from distributed import as_completed
    names = {future.key: name for name, future in futures.items()}
    models, failures = {}, []
    try:
        for future in as_completed(list(futures.values())):
            name = names[future.key]
            try:
                result = future.result()
            except Exception as failure:
                failures.append(f"period {name}: {failure}")
                continue
            future.release()  # or the loss of its worker would have it fitted again
            warn(f"period {name}: {warning}" for warning in result.warnings)
            models[name] = Model(paths[name], result.log)
    except BaseException:
        for future in futures.values():
            future.cancel()
        raise
    if failures:
        done = [f"The {len(models)} periods that ran beside it are written."] if models else []
        raise Error("\n".join(sorted(failures) + done))
    return models


def fit_periods(periods: Mapping[Any, Any] | Iterable[Any], folder: str | os.PathLike[str], *,
                client: Any = None, reference: object = None, **flags: Any) -> list[Model]:
    """Fits a model for each period on Dask's workers. xarray.open_mfdataset() joins the list.

    periods: paths, a dict of names and sources, or a pandas groupby. A source is what fit() takes,
        or a Dask future of it. The models are <folder>/<name>.kpi.
    client: a distributed.Client; by default the current one. Its workers need this package, and
        must see the files under the same paths.
    reference: the name of the period that is fitted first, by default the first. The others get
        its variogram and kind, so that the maps keep their character.
    flags: as for fit(). One of border, like and te must give the periods a common grid.
    """
    from distributed import get_client
    sources = _name_periods(periods)
    paths = {name: absolute(Path(folder, name + ".kpi")) for name in sources}
    first = next(iter(sources)) if reference is None else _as_file_name(reference)
    if first not in sources:
        raise Error(f"the reference {first} is none of the periods: {', '.join(sources)}")
    if all(flags.get(flag) is None for flag in FLAGS_THAT_FIX_THE_GRID):
        raise Error("each period would get a grid of its own; give border, like or te")
    for path in paths.values():
        if os.path.lexists(path) and not flags.get("overwrite"):
            raise Error(f"{path} exists; pass overwrite=True to replace it")
    try:
        client = client or get_client()
    except ValueError:
        raise Error("there is no Dask cluster; make a distributed.Client first") from None

    flags = {flag: rooted(value) if flag in FLAGS_THAT_NAME_FILES else value
             for flag, value in flags.items()}
    # Dask runs a fit on each thread of a worker.
    flags["config"] = {"GDAL_NUM_THREADS": 1, **(flags.get("config") or {})}
    models = _collect({first: _submit(client, sources[first], paths[first], flags)}, paths)
    flags = {**flags, "variogram": models[first].metadata["VARIOGRAM"], "kind": models[first].kind}
    models |= _collect({name: _submit(client, source, paths[name], flags)
                        for name, source in sources.items() if name != first}, paths)
    return [models[name] for name in sources]
