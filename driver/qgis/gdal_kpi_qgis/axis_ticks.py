"""Round values and times for the axes of a plot."""
from __future__ import annotations

import math

import numpy as np

Ticks = list[tuple[float, str]]
# numpy's unit, its usual length in seconds, and the round multiples of it.
TIME_STEPS = (("s", 1, (1, 5, 15, 30)), ("m", 60, (1, 5, 15, 30)), ("h", 3600, (1, 3, 6, 12)),
              ("D", 86400, (1, 2, 7, 14)), ("M", 2629746, (1, 2, 3, 6)),
              ("Y", 31556952, (1, 2, 5, 10, 20, 50, 100, 1000, 10000)))


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def value_ticks(low: float, high: float, most: int) -> Ticks:
    step = round_step((high - low) / max(most, 2))
    return [(index * step, f"{index * step:.10g}")
            for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def time_ticks(first: float, last: float, most: int) -> Ticks:
    """Times are milliseconds since 1970."""
    least = (last - first) / 1000 / max(most, 1)
    unit, count = next((unit, count) for unit, seconds, counts in TIME_STEPS for count in counts
                       if seconds * count >= least)
    start, end = np.array([first, last], np.int64).astype("datetime64[ms]").astype(
        f"datetime64[{unit}]").astype(np.int64)
    start -= (start + (1970 if unit == "Y" else 0)) % count
    times = np.arange(start, end + 1, count).astype(f"datetime64[{unit}]")
    labels = np.datetime_as_string(times.astype("datetime64[m]") if unit == "h" else times)
    places = times.astype("datetime64[ms]").astype(np.int64).tolist()
    return [(place, str(label).replace("T", " ")) for place, label in zip(places, labels)
            if first <= place <= last]
