"""Members, as docs/format.md specifies them, on top of the second reader."""
from math import cos, floor, pi, sqrt

import numpy as np
from scipy.interpolate import RegularGridInterpolator

import reference_reader

MASK = 2 ** 64 - 1
ERRORS = np.dtype([("seed", "<f8"), ("cells", "<f8", (2,)), ("space", "<f8", (4,)),
                   ("time", "<f8", (6,)), ("usual", "<f8"), ("count", "<f8"),
                   ("centres", "<f8", (12,)), ("quantiles", "<f8", (12, 33))])


def key_of(key, *indices):
    for index in indices:
        key = (key + (index + 1) * 0x9e3779b97f4a7c15) & MASK
        key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9 & MASK
        key = (key ^ key >> 27) * 0x94d049bb133111eb & MASK
        key ^= key >> 31
    return key


def point(errors, key, step):
    keys = [key_of(key, 6 * (step + key % 2 ** 32 >> bits) + scale)
            for scale, bits in enumerate((0, 2, 4, 6, 9, 50))]
    sums = np.array(keys, np.uint64).view(np.uint16).reshape(6, 4).astype(float).sum(1)
    return np.sqrt(errors["time"]) @ (sums - 131070) * sqrt(3) / 65536


def taps(position):
    t = position - floor(position)
    q = t * (1 - t)
    weights = np.array([(1 - t) ** 2, 1 + 2 * q, t * t]) * (1 - 1.5 * q ** 2 + 2.92 * q ** 4)
    return enumerate(weights / sqrt(2), floor(position))


def score(errors, period, member, x, y, step):
    """In a geographic CRS."""
    total = 0
    for scale, share in enumerate(errors["space"]):
        width, height = errors["cells"] * 3 ** scale
        for j, down in taps(y / height):
            row = key_of(int(errors["seed"]), member, scale, j)
            count = max(floor(period / width * cos(2 * pi * (j - .5) * height / period)), 4)
            for i, across in taps(x * count / period + (row >> 40) / 2 ** 24):
                total += sqrt(share) * down * across * point(errors, key_of(row, i % count), step)
    return total


def member_of_rain(path, member, x, y, step):
    model = reference_reader.Model(path)
    section = reference_reader.sections_of(reference_reader.stream_of(path))["dist"]
    [errors] = np.frombuffer(section, ERRORS)
    value, stddev = model.value(x, y, model.times[step]), model.stddev(x, y, model.times[step])
    centres, usual = errors["centres"][:int(errors["count"])], errors["usual"]
    table = RegularGridInterpolator((centres, np.linspace(-4, 4, 33)),
                                    errors["quantiles"][:len(centres)])
    own = score(errors, model.properties["period"], member, x, y, step)
    quantile = table((np.clip(sqrt(value), centres[0], centres[-1]), np.clip(own, -4, 4)))
    spread = stddev and 2 * usual * stddev / (stddev + usual * sqrt(4 * value + stddev))
    return max(sqrt(value) + spread * quantile, 0) ** 2
