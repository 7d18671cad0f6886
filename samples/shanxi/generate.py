#!/usr/bin/env python3
"""Writes readings.csv: synthetic hourly temperatures at 98 made-up stations in Shanxi.

usage: generate.py [output.csv]
"""
import csv
import json
import math
import random
import sys
from datetime import datetime, timedelta
from pathlib import Path

Point = tuple[float, float]

HERE = Path(__file__).resolve().parent
SEED = 2017
STATIONS = 98
HOURS = 72
START = datetime(2017, 10, 15, 1)  # UTC
KM_PER_DEGREE = (88.0, 111.0)
LEAST_SPACING_KM = 18
LAPSE_RATE = 0.006  # degrees C a metre

# Made-up relief on a plateau: lon, lat, half-widths in degrees, metres.
RELIEF = [
    (112.4, 37.5, 0.45, 0.55, -450),
    (111.1, 35.3, 0.80, 0.80, -650),
    (113.5, 39.0, 0.40, 0.35, 800),
    (111.5, 38.4, 0.40, 0.90, 450),
    (113.2, 36.7, 0.45, 0.70, 250),
]


def read_outline() -> list[Point]:
    geometry = json.loads((HERE / "border.geojson").read_text())["features"][0]["geometry"]
    return [(lon, lat) for lon, lat in geometry["coordinates"][0][0]]


def contains(outline: list[Point], lon: float, lat: float) -> bool:
    crossings = sum((y0 > lat) != (y1 > lat) and lon < x0 + (lat - y0) / (y1 - y0) * (x1 - x0)
                    for (x0, y0), (x1, y1) in zip(outline, outline[1:]))
    return crossings % 2 == 1


def distance_km(a: Point, b: Point) -> float:
    return math.hypot((a[0] - b[0]) * KM_PER_DEGREE[0], (a[1] - b[1]) * KM_PER_DEGREE[1])


def place_stations(outline: list[Point], chance: random.Random) -> list[Point]:
    """At random, but apart, as in a network of one station a county."""
    lons, lats = zip(*outline)
    stations: list[Point] = []
    while len(stations) < STATIONS:
        place = (round(chance.uniform(min(lons), max(lons)), 3),
                 round(chance.uniform(min(lats), max(lats)), 3))
        if contains(outline, *place) and all(distance_km(place, other) >= LEAST_SPACING_KM
                                             for other in stations):
            stations.append(place)
    return stations


def height(lon: float, lat: float) -> float:
    return 1050 + sum(metres * math.exp(-((lon - x) / width) ** 2 - ((lat - y) / length) ** 2)
                      for x, y, width, length, metres in RELIEF)


def temperature(lon: float, lat: float, hour: int) -> float:
    """Colder to the north and uphill, warmest at 14:30 solar time, with a cold front on day 2."""
    climate = 18 - 0.8 * (lat - 35) - LAPSE_RATE * height(lon, lat)
    solar_hour = START.hour + hour + lon / 15
    daily = (3.5 + 0.4 * (lat - 35)) * math.cos(2 * math.pi * (solar_hour - 14.5) / 24)
    front_arrives = 22 + 4 * (41 - lat) + 2 * (lon - 110)
    return climate + daily - 2.5 * (1 + math.tanh((hour - front_arrives) / 4))


def main() -> None:
    chance = random.Random(SEED)
    output = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "readings.csv"
    with output.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["station", "lon", "lat", "time", "value"])
        for number, (lon, lat) in enumerate(place_stations(read_outline(), chance), start=1):
            siting, weather = chance.uniform(-0.5, 0.5), 0.0
            for hour in range(HOURS):
                weather = 0.8 * weather + chance.uniform(-0.3, 0.3)
                value = round(temperature(lon, lat, hour) + siting + weather, 1) + 0.0  # no -0.0
                time = (START + timedelta(hours=hour)).strftime("%Y-%m-%dT%H:%M:%SZ")
                writer.writerow([f"S{number:02}", lon, lat, time, value])


if __name__ == "__main__":
    main()
