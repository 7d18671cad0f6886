"""Spells Python's values as the flags and the open options take them."""
from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from .errors import Error


def is_list(value: object) -> bool:
    return isinstance(value, (list, tuple, range)) or (
        isinstance(value, np.ndarray) and value.ndim == 1)


def spell(value: Any) -> str:
    """One word. A list is joined with commas, and a slice of times is a span."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "YES" if value else "NO"
    if isinstance(value, (timedelta, np.timedelta64)):
        return _spell_duration(value)
    if isinstance(value, (int, float, np.number, np.datetime64)):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, slice) and value.step is None:
        return "/".join(".." if end is None else spell(end) for end in (value.start, value.stop))
    if type(value).__name__ == "CRS":  # of pyproj or rasterio
        return str(value.to_wkt())
    if type(value).__name__ == "SpatialReference":
        return str(value.ExportToWkt(["FORMAT=WKT2"]))
    if is_list(value):
        return ",".join(map(spell, value))
    if isinstance(value, Mapping):
        return ",".join(f"{key}={spell(item)}" for key, item in value.items())
    if getattr(value, "shape", None) == ():  # such as an item of an xarray coordinate
        return spell(np.asarray(value)[()])
    if type(value).__name__ == "ZoneInfo":
        return str(value.key)
    raise Error(f"a {type(value).__name__} cannot be an option's value; give text or a number")


def _spell_duration(value: timedelta | np.timedelta64) -> str:
    length = np.timedelta64(value)
    if np.datetime_data(length.dtype)[0] in ("Y", "M"):
        return f"P{length // np.timedelta64(1, 'M')}M"
    seconds = float(length / np.timedelta64(1, "s"))
    return f"P{seconds / 86400:.0f}D" if seconds % 86400 == 0 else f"PT{seconds:.3f}S"


def absolute(path: str | os.PathLike[str]) -> str:
    """A name that holds after a change of folder, and in another process."""
    name = os.path.expanduser(os.fsdecode(path))
    if name.startswith(("http://", "https://")):
        return "/vsicurl/" + name
    return name if name.startswith("/vsi") else str(Path(name).absolute())
