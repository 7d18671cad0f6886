#!/usr/bin/env python3
"""Draws net-and-patches.png beside this file. Needs gdal_kpi on PATH and the driver."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal

INK, RED = "#20242c", "#c0392b"


def main(folder: Path) -> None:
    random = np.random.default_rng(3)
    x, y = random.uniform(3, 97, (2, 40))
    x[:6], y[:6] = np.linspace(10, 90, 6), 50
    values = 20 + 3 * np.sin(x / 20) + 2 * np.cos(y / 25) + random.normal(0, 0.8, len(x))
    np.savetxt(folder / "in.csv", np.c_[x * 1e3 + 4e5, y * 1e3 + 5e6, values], "%.1f", ",",
               header="x,y,value", comments="")
    subprocess.run(["gdal_kpi", "fit", "-q", "-a_srs", "EPSG:32632", "-variogram",
                    "matern:smoothness=2.5:range=20:nugget=0.15", "in.csv", "m.kpi"], check=True,
                   cwd=folder)
    grid = ["EXTENT=4e5,5e6,5e5,5.1e6", "SIZE=501,501"]
    exact, net = (gdal.OpenEx(str(folder / "m.kpi"), open_options=[*grid, f"EXACT={flag}"])
                  .ReadAsArray() for flag in ("YES", "NO"))
    figure = Figure(figsize=(9, 3), dpi=90, layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=[1, 1, 1.5])
    box = (0, 100, 0, 100)
    left.imshow(net, cmap="RdYlBu_r", extent=box)
    middle.imshow(exact - net, cmap="RdBu_r", vmin=-1.5, vmax=1.5, extent=box)
    for axis, title in (left, "the base net"), (middle, "the patches"):
        axis.plot(x, y, ".", color=INK, markersize=2)
        axis.axhline(50, color=INK, linewidth=0.6, linestyle=":")
        axis.set(title=title, xticks=[], yticks=[])
    along = np.linspace(0.1, 99.9, 501)
    right.plot(along, net[250], color=INK, label="base net")
    right.plot(along, exact[250], color=RED, linewidth=1, label="with the patches")
    right.plot(x[:6], values[:6].round(1), "o", color=RED, markersize=4, label="readings")
    right.set(title="along the dotted line", xlabel="km")
    right.legend(frameon=False)
    figure.savefig(Path(__file__).with_name("net-and-patches.png"))


if __name__ == "__main__":
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
