#!/usr/bin/env python3
"""Draws exact-or-smooth.png beside this file. Needs gdal_kpi on PATH and the driver."""
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal


def main(folder: Path) -> None:
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 100, (2, 120))
    values = 20 + 4 * np.sin(x / 30) + 3 * np.cos(y / 25) + random.normal(0, 1.2, len(x))
    np.savetxt(folder / "in.csv", np.c_[x * 1e3 + 4e5, y * 1e3 + 5e6, values], "%.1f", ",",
               header="x,y,value", comments="")
    subprocess.run(["gdal_kpi", "fit", "-q", "-a_srs", "EPSG:32632", "in.csv", "m.kpi"], check=True,
                   cwd=folder)
    figure = Figure(figsize=(7, 3.7), dpi=90, layout="constrained")
    for axis, flag in zip(figure.subplots(1, 2), ("YES", "NO")):
        options = [f"EXACT={flag}", "EXTENT=4e5,5e6,5e5,5.1e6", "SIZE=400,400"]
        surface = gdal.OpenEx(str(folder / "m.kpi"), open_options=options).ReadAsArray()
        common = {"levels": np.arange(12, 31), "extent": (0, 100, 0, 100), "origin": "upper"}
        axis.contourf(surface, cmap="RdYlBu_r", **common)
        axis.contour(surface, colors="#20242c", linewidths=0.4, **common)
        axis.plot(x, y, ".", color="#20242c", markersize=2)
        axis.set(title=f"EXACT={flag}", aspect=1)
        axis.set_axis_off()
    figure.savefig(Path(__file__).with_name("exact-or-smooth.png"))


if __name__ == "__main__":
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
