"""Draws a view's bands with matplotlib."""
from __future__ import annotations

import calendar
import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib import colors, pyplot
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from . import abi
from .errors import Error
from .view import View

MOST_MAPS = 12
MAPS_A_ROW = 4
LONGEST_SIDE = 1200  # pixels; a figure shows no more
MAP_INCHES = {1: 6.0, 2: 4.5}  # by the maps in a row
SMALL_MAP_INCHES = 3.0

Limits = tuple["float | None", "float | None"]


def _scale(view: View, maps: NDArray[Any], limits: Limits) -> tuple[str, colors.Normalize]:
    """The colour map that suits what is shown, and its scale."""
    quantity = next((option.partition("=")[2].lower() for option in view.address.options
                     if option.startswith("QUANTITY=")), "value")
    kind = "plain" if "aggregate=count" in map(str.lower, view.address.options) else view.kind()
    shown = {"value": kind, "stddev": "plain"}.get(quantity, "derivative")
    known = maps[np.isfinite(maps)]
    low, high = (float(known.min()), float(known.max())) if known.size else (1.0, 2.0)
    if shown == "derivative":
        low, high = -max(-low, high), max(-low, high)
    low, high = {"direction": (0, 360), "rain": (0, high or 1)}.get(shown, (low, high))
    low, high = (own if given is None else given for own, given in zip((low, high), limits))
    if shown == "log" and low > 0:
        return "viridis", colors.LogNorm(low, high)
    if shown == "rain":
        maps[maps == 0] = np.nan  # dry is left blank
        return "GnBu", colors.PowerNorm(0.5, low, high)
    name = {"direction": "twilight", "derivative": "RdBu_r"}.get(shown, "viridis")
    return name, colors.Normalize(low, high)


def _titles(view: View, bands: NDArray[Any]) -> list[str]:
    times, ends = view.times(), view.ends()
    if times is None:
        return [""]
    if view.info.is_cycle:
        return [calendar.month_name[band + 1] if len(times) == 12 else f"{band:02}:00"
                for band in bands]
    spans = times[bands, None] if ends is None else np.stack([times, ends], 1)[bands]
    unit: Any = next(unit for unit in ("D", "m", "s", "ms")
                     if (spans == spans.astype(f"datetime64[{unit}]")).all())
    return [" to ".join(span).replace("T", " ") for span in np.datetime_as_string(spans, unit)]


def _panels(count: int, height_share: float) -> tuple[Figure, list[Any]]:
    rows = math.ceil(count / MAPS_A_ROW)
    columns = math.ceil(count / rows)
    width = MAP_INCHES.get(columns, SMALL_MAP_INCHES) / max(1, height_share)
    size = (columns * width + 1.6, rows * (width * height_share + 0.3) + 0.5)
    figure, grid = pyplot.subplots(rows, columns, figsize=size, sharex=True, sharey=True,
                                   squeeze=False, layout="compressed")
    grid.flat[0].locator_params(axis="x", nbins=3)  # or eastings in metres run into each other
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, list(grid.flat[:count])


def draw(view: View, ax: Any, with_stations: bool, cmap: Any, limits: Limits) -> Figure:
    count, rows, columns = view.shape
    if ax is not None and count > 1:
        raise Error(f"one ax cannot show {count} bands; choose one with time or aggregate")
    bands = np.linspace(0, count - 1, min(count, MOST_MAPS)).round().astype(int)
    step = math.ceil(max(rows, columns) / LONGEST_SIDE)
    maps = view.read(bands, range(min(step, rows) // 2, rows, step),
                     range(min(step, columns) // 2, columns, step))
    maps[maps == view.info.nodata] = np.nan
    left, width, _, top, _, height = view.transform
    right, bottom = left + columns * width, top + rows * height
    aspect = 1 / math.cos(math.radians((top + bottom) / 2)) if view.is_geographic() else 1
    figure, axes = (ax.figure, [ax]) if ax is not None else _panels(
        len(bands), aspect * (top - bottom) / (right - left))
    colour_map, scale = _scale(view, maps, limits)
    rings, places = view.rings(), np.array([station[1:] for station in view.stations()])
    for panel, pixels, title in zip(axes, maps, _titles(view, bands)):
        image = panel.imshow(pixels, cmap=cmap or colour_map, norm=scale, aspect=aspect,
                             extent=(left, right, bottom, top), interpolation="nearest")
        panel.add_collection(PolyCollection(rings, facecolors="none", edgecolors="0.25",
                                            linewidths=0.6), autolim=False)
        if with_stations:
            panel.plot(*places.T, ".", color="0.1", markersize=3 if len(axes) == 1 else 1.2,
                       scalex=False, scaley=False)
        panel.set_title(title, fontsize=matplotlib.rcParams["font.size"])
    name, units = abi.decode(view.info.long_name), abi.decode(view.info.units)
    label = f"{name} ({units})" if units else name
    figure.colorbar(image, ax=axes, label=label.replace("$", r"\$"))  # or it would be TeX
    return figure
