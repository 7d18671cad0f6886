"""How the fit's time and memory grow, on synthetic networks with 5% gaps."""
import multiprocessing
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from timing import fit, print_table

FULL = (2000, 8760)
OTHERS = [(200, 8760), (2000, 876), (20000, 876)]
MOVING = (30, 8760, 0.1)
WAVES = 24


def write_network(stations: int, steps: int, drift: float = 0) -> None:
    """Travelling waves, a daily cycle, a bias for each station and noise, as a long table.

    With a drift, in degrees an hour, the stations are sensors on random walks.
    """
    random = np.random.default_rng(1)
    places = random.uniform((0, 42), (20, 55), (stations, 2))
    waves, shifts = random.normal(0, 0.4, (2, WAVES)), random.uniform(0, 7, WAVES)
    speeds, biases = random.normal(0, 0.1, WAVES), random.normal(0, 0.5, stations)
    with open("network.csv", "w", encoding="ascii") as file:
        file.write("station,lon,lat,time,value\n")
        for step in range(steps):
            if drift:
                places = (places + random.normal(0, drift, places.shape)).clip((0, 42), (20, 55))
            if drift or step == 0:
                phases = places @ waves + shifts
                starts = [f"S{k},{lon:.4f},{lat:.4f}," for k, (lon, lat) in enumerate(places)]
            values = 10 + 4 * np.sin(step * np.pi / 12) + np.sin(phases + speeds * step).sum(1)
            values += biases + random.normal(0, 0.3, stations)
            when = f"{np.datetime64('2023-01-01T00:00:00') + np.timedelta64(step, 'h')}Z"
            file.writelines(f"{start}{when},{value:.1f}\n" for start, value, present
                            in zip(starts, values.tolist(), random.random(stations) >= 0.05)
                            if present)


def measure() -> Iterator[list[object]]:
    full_seconds = 0.0
    # A child's peak memory starts at its parent's, so a fresh, small process starts each fit.
    with multiprocessing.get_context("spawn").Pool(1) as starter:
        for stations, steps, drift in [(*FULL, 0), *((*size, 0) for size in OTHERS), MOVING]:
            write_network(stations, steps, drift)
            Path("network.kpi").unlink(missing_ok=True)
            memory = starter.apply(fit, ["network.csv", "network.kpi"])
            start = time.perf_counter()
            starter.apply(fit, ["network.csv", "network.kpi"])
            seconds = time.perf_counter() - start
            full_seconds = full_seconds or seconds
            yield [f"{stations}{' moving' if drift else ''}", steps, seconds,
                   seconds / full_seconds, memory >> 20, Path("network.kpi").stat().st_size >> 20]


def run() -> None:
    print_table("Fitting synthetic networks from CSV",
                ["stations", "steps", "s", "/ first row", "peak MiB", "model MiB"], measure())
