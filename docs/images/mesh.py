#!/usr/bin/env python3
"""Draws the pictures of docs/mesh.md beside this file. Needs gdal_kpi on PATH and the driver."""
import csv
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from osgeo import gdal, ogr

HERE = Path(__file__).resolve().parent
SHANXI = HERE.parents[1] / "samples" / "shanxi"
INSTANTS = ["2017-10-15T04:35:00Z", "2017-10-15T14:00:00Z", "2017-10-16T10:15:00Z"]


def fit(readings: Path, model: Path, *options: str | Path) -> Path:
    subprocess.run(["gdal_kpi", "fit", "-q", "-a_srs", "EPSG:4326", *options, readings, model],
                   check=True)
    return model


def shapes(path: Path, layer: str | int = 0) -> list[Any]:
    """The points of each feature; of a polygon, those of its first ring."""
    source = ogr.Open(str(path))
    found = []
    for feature in source.GetLayer(layer):
        shape = feature.GetGeometryRef()
        while shape.GetGeometryCount():
            shape = shape.GetGeometryRef(0)
        found.append(np.array(shape.GetPoints())[:, :2])
    return found


def panels(titles: list[str], size: tuple[float, float], aspect: float) -> tuple[Any, Any]:
    figure = Figure(figsize=size, dpi=90, layout="constrained")
    axes = figure.subplots(1, len(titles), sharex=True, sharey=True)
    for axis, title in zip(axes, titles):
        axis.set_title(title, fontsize=10)
        axis.set_aspect(aspect)
        axis.set_axis_off()
    return figure, axes


def outline(axis: Any, rings: list[Any], colour: str) -> None:
    for ring in rings:
        axis.plot(*ring.T, color=colour, linewidth=0.7)


def draw_map(axis: Any, model: Path, limits: tuple[float, float], *options: str) -> Any:
    raster = gdal.OpenEx(str(model), open_options=list(options))
    left, width, _, top, _, height = raster.GetGeoTransform()
    extent = (left, left + width * raster.RasterXSize, top + height * raster.RasterYSize, top)
    return axis.imshow(raster.ReadAsArray(), extent=extent, vmin=limits[0], vmax=limits[1],
                       aspect=axis.get_aspect(), cmap="RdYlBu_r", interpolation="nearest")


def draw_triangulation(stages: Path, stations: Any) -> None:
    figure, axes = panels(["Border and feature points", "Simplified border", "Mesh"],
                          (7.5, 4.6), 1.26)
    outline(axes[0], shapes(SHANXI / "border.geojson"), "black")
    axes[0].plot(*np.vstack(shapes(stages, "border_features")).T, ".", color="red")
    outline(axes[1], shapes(SHANXI / "border.geojson"), "silver")
    axes[1].plot(*shapes(stages, "simplified_border")[0].T, ".-", linewidth=0.7, markersize=4)
    outline(axes[2], shapes(stages, "mesh"), "tab:blue")
    axes[2].plot(*stations.T, ".", color="black", markersize=4)
    figure.savefig(HERE / "mesh-triangulation.png")


def draw_parameters(stages: Path) -> None:
    figure, axes = panels(["Before perturbation", "After perturbation"], (6, 3.2), 1)
    for axis, layer in zip(axes, ["parameters", "parameters_perturbed"]):
        triangles = shapes(stages, layer)
        u, v = np.vstack(triangles).T
        axis.vlines(np.unique(u), 0, 1, color="navajowhite", linewidth=0.7)
        axis.hlines(np.unique(v), 0, 1, color="navajowhite", linewidth=0.7)
        outline(axis, triangles, "tab:blue")
    figure.savefig(HERE / "mesh-parameters.png")


def draw_instants(model: Path, stations: Any) -> None:
    figure, axes = panels(INSTANTS, (7.5, 4.4), 1.26)
    for axis, instant in zip(axes, INSTANTS):
        image = draw_map(axis, model, (0, 20), f"TIME={instant}")
        axis.plot(*stations.T, ".", color="black", markersize=1.5)
    figure.colorbar(image, ax=axes, shrink=0.7, label="degrees C (synthetic)")
    figure.savefig(HERE / "mesh-maps.png")


def draw_clusters(work: Path) -> None:
    """Three towns and a few rural stations read a smooth field, with noise."""
    chance = np.random.default_rng(4)
    towns = [chance.normal(centre, 0.04, (25, 2)) for centre in [(1, 1), (3, 2.1), (1.6, 2.3)]]
    places = np.vstack([chance.uniform(0, (4, 3), (25, 2)), *towns])
    values = 12 + 3 * np.sin(places[:, 0]) + 2 * np.cos(1.5 * places[:, 1])
    values += chance.normal(0, 0.8, len(places))
    with open(work / "towns.csv", "w", newline="") as file:
        csv.writer(file).writerows([["lon", "lat", "value"], *np.c_[places, values].tolist()])
    figure, axes = panels(["-method mesh", "-method patch"], (8.5, 4.2), 1)
    for axis, method in zip(axes, ["mesh", "patch"]):
        model = fit(work / "towns.csv", work / f"{method}.kpi", "-method", method)
        image = draw_map(axis, model, (values.min(), values.max()))
        axis.set(xlim=(0.4, 2.3), ylim=(0.6, 2.6))
    figure.colorbar(image, ax=axes, shrink=0.8, label="synthetic")
    figure.savefig(HERE / "mesh-or-patch.png")


def main() -> None:
    gdal.UseExceptions()
    readings = SHANXI / "readings.csv"
    stations = np.unique(np.loadtxt(readings, delimiter=",", skiprows=1, usecols=(1, 2)), axis=0)
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        stages = work / "stages.gpkg"
        model = fit(readings, work / "shanxi.kpi", "-method", "mesh", "-stages", stages,
                    "-border", SHANXI / "border.geojson")
        draw_triangulation(stages, stations)
        draw_parameters(stages)
        draw_instants(model, stations)
        draw_clusters(work)


if __name__ == "__main__":
    main()
