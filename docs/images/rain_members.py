#!/usr/bin/env python3
"""Draws members.png beside this file, from synthetic rain. Needs the Python package."""
import tempfile
from pathlib import Path

import gdal_kpi
import numpy as np
import pandas as pd
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

GAUGES, DAYS = 60, 400


def main(folder: Path) -> None:
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 100, (2, GAUGES))
    km = np.hypot(x - x[:, None], y - y[:, None])
    correlation = .98 * np.exp(-km / 60) + .02 * np.eye(GAUGES)
    field = random.normal(size=(DAYS, GAUGES)) @ np.linalg.cholesky(correlation).T
    rain = (12 * np.maximum(field - .3, 0) ** 1.4).round(1)
    days = pd.date_range("2001-01-01", periods=DAYS)
    readings = pd.DataFrame({"x": np.tile(x, DAYS) * 1e3 + 4e5, "y": np.tile(y, DAYS) * 1e3 + 5e6,
                             "time": days.repeat(GAUGES), "value": rain.ravel()})
    model = gdal_kpi.fit(readings, folder / "m.kpi", a_srs="EPSG:32632")
    day = days[np.argmax(rain.sum(1) * ((rain == 0).mean(1) > .35))]
    figure = Figure(figsize=(11, 2.9), dpi=90, layout="constrained")
    axes = figure.subplots(1, 4)
    for axis, member in zip(axes, (None, 1, 2, 3)):
        [pixels] = model.read(time=day, member=member, extent=(4e5, 5e6, 5e5, 5.1e6))
        where = {"extent": (0, 100, 0, 100), "interpolation": "nearest"}
        image = axis.imshow(pixels, cmap="GnBu", norm=PowerNorm(.5, 0, 50), **where)
        axis.imshow(np.where(pixels == 0, .08, np.nan), cmap="Greys", vmin=0, vmax=1, **where)
        axis.plot(x, y, ".", color="#20242c", markersize=2)
        axis.set(title=f"MEMBER={member}" if member else "the estimate")
        axis.set_axis_off()
    figure.colorbar(image, ax=axes, label="mm", ticks=[1, 5, 10, 20, 50])
    figure.savefig(Path(__file__).with_name("members.png"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
