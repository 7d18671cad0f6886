"""Writes the synthetic lake into a folder: its shore, a boat's soundings and a chart's contours."""
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
DEEPEST = 12


def centre_line(x: Array) -> Array:
    return np.asarray(400 + 130 * np.sin(x / 230))


def true_depth(x: Array, y: Array) -> Array:
    """In metres; negative on land. It is a bowl of 1400 x 440 m that is bent sideways."""
    share = np.hypot((x - 750) / 700, (y - centre_line(x)) / 220)
    return np.asarray(DEEPEST * (1 - share ** 2))


def ring(depth: float) -> str:
    angle, reach = np.arange(73) % 72 * np.pi / 36, np.sqrt(1 - depth / DEEPEST)
    x = 750 + 700 * reach * np.cos(angle)
    y = centre_line(x) + 220 * reach * np.sin(angle)
    return ",".join(f"{east:.0f} {north:.0f}" for east, north in zip(x, y))


def main(folder: Path) -> None:
    x = np.linspace(300, 1200, 70)
    y = centre_line(x) + 110 * np.sin(x / 35)
    depth = true_depth(x, y) + np.random.default_rng(1).normal(0, 0.15, x.size)
    tables = {
        "soundings": ["x,y,depth", *(f"{a:.0f},{b:.0f},{c:.1f}" for a, b, c in zip(x, y, depth))],
        "shore": ["name,WKT", f'lake,"POLYGON (({ring(0)}))"'],
        "contours": ["depth,WKT", *(f'{level},"LINESTRING ({ring(level)})"' for level in (3, 6))]}
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(rows) + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
