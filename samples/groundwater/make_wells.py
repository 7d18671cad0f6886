#!/usr/bin/env python3
"""Writes wells.csv and site.csv: two years of synthetic water levels and solvent at a made-up site.

usage: make_wells.py [folder]
"""
import csv
import math
import random
import sys
from datetime import date, timedelta
from pathlib import Path

SEED = 1
WELLS = 40
START = date(2023, 1, 1)
DAYS = 730
WIDTH, HEIGHT = 1000, 600  # the site, in metres
MARGIN = 80  # no well is nearer than this to the site's edge
LEAST_SPACING = 60
DETECTION_LIMIT = 0.5  # micrograms a litre


def true_level(x: float, y: float, day: int) -> float:
    """Metres above the site's datum: a slope to the east, a mound, and a high in spring."""
    mound = 0.4 * math.exp(-(math.hypot(x - 600, y - 420) / 180) ** 2)
    return 52 - 0.004 * x + 0.001 * y + mound + 0.6 * math.sin(2 * math.pi * day / 365)


def true_solvent(x: float, y: float, day: int) -> float:
    """Micrograms a litre: a plume that drifts down the slope and fades."""
    along, across = x - 350 - 0.1 * day, y - 300 + 0.2 * (x - 350)
    nearness = math.exp(-(along / 300) ** 2 - (across / 140) ** 2)
    return 0.1 * math.pow(10, (4 - day / DAYS) * nearness)


def place_wells(chance: random.Random) -> list[tuple[int, int]]:
    wells: list[tuple[int, int]] = []
    while len(wells) < WELLS:
        place = chance.randint(MARGIN, WIDTH - MARGIN), chance.randint(MARGIN, HEIGHT - MARGIN)
        if all(math.dist(place, well) >= LEAST_SPACING for well in wells):
            wells.append(place)
    return wells


def visits(chance: random.Random, x: int, y: int) -> list[list[str]]:
    """A well's date, level and solvent, every four to eight weeks."""
    rows = []
    day = chance.randrange(40)
    while day < DAYS:
        level = true_level(x, y, day) + chance.gauss(0, 0.01)
        solvent = true_solvent(x, y, day) * chance.lognormvariate(0, 0.15)
        rows.append([str(START + timedelta(day)), f"{level:.2f}",
                     f"{solvent:.1f}" if solvent >= DETECTION_LIMIT else f"<{DETECTION_LIMIT}"])
        day += chance.randint(28, 56)
    return rows


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    chance = random.Random(SEED)
    with open(folder / "wells.csv", "w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["station", "x", "y", "date", "level", "solvent"])
        for number, (x, y) in enumerate(place_wells(chance), 1):
            table.writerows([f"MW-{number:02}", x, y, *visit] for visit in visits(chance, x, y))
    outline = f"POLYGON ((0 0,{WIDTH} 0,{WIDTH} {HEIGHT},0 {HEIGHT},0 0))"
    (folder / "site.csv").write_text(f'name,WKT\nsite,"{outline}"\n', encoding="utf-8")


if __name__ == "__main__":
    main()
