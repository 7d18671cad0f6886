"""A view's pixels as an array that xarray indexes lazily, from any thread or process."""
# xarray annotates only part of its API.
# mypy: allow-untyped-calls
from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .errors import Error
from .view import PIXELS_A_CALL, Address, View

# Chosen cells that lie nearer than this are read with those between them, which costs less than a
# call for each.
NEAR_CELLS = 64

Key = Any  # an integer, a slice with a positive step, or a rising array of integers


def _list_if_backward(key: Key, length: int) -> Key:
    """xarray 2023.1 picks the wrong cells when it turns a slice with a step below -1 around."""
    return np.arange(length)[key] if isinstance(key, slice) and (key.step or 1) < 0 else key


def _groups(key: Key, length: int) -> Iterator[tuple[slice, range, Key]]:
    """Parts of one axis: where each goes in the result, the cells to read, and which to keep."""
    if not isinstance(key, np.ndarray):
        cells = range(length)[key if isinstance(key, slice) else slice(key, key + 1 or None)]
        yield slice(0, len(cells)), cells, slice(None)
        return
    first = 0
    for part in np.split(key, np.flatnonzero(np.diff(key) > NEAR_CELLS) + 1):
        cells = range(int(part[0]), int(part[-1]) + 1) if len(part) else range(0)
        yield slice(first, first + len(part)), cells, part - cells.start
        first += len(part)


def _read_outer(view: View, key: tuple[Key, Key, Key]) -> NDArray[Any]:
    bands = np.atleast_1d(np.arange(view.shape[0])[key[0]])
    ys, xs = list(_groups(key[1], view.shape[1])), list(_groups(key[2], view.shape[2]))
    if not any(isinstance(axis, np.ndarray) for axis in key[1:]):
        return view.read(bands, ys[0][1], xs[0][1])
    result = np.empty((len(bands), ys[-1][0].stop, xs[-1][0].stop), view.dtype)
    for y_place, rows, y_kept in ys:
        for x_place, columns, x_kept in xs:
            batch = max(1, PIXELS_A_CALL // max(1, len(rows) * len(columns)))
            for first in range(0, len(bands), batch):
                some = slice(first, first + batch)
                pixels = view.read(bands[some], rows, columns)
                result[some, y_place, x_place] = pixels[:, y_kept][:, :, x_kept]
    return result


def read_outer_index(key: indexing.ExplicitIndexer, shape: tuple[int, ...],
                     read: Callable[[tuple[Key, ...]], NDArray[Any]]) -> Any:
    """Serves any index from a function that takes a Key for each axis."""
    if not isinstance(key, indexing.VectorizedIndexer):
        key = indexing.OuterIndexer(tuple(map(_list_if_backward, key.tuple, shape)))
    return indexing.explicit_indexing_adapter(key, shape, indexing.IndexingSupport.OUTER, read)


class LazyArray(BackendArray):
    """Each read borrows a view that no other is using, so reads need no lock."""

    def __init__(self, view: View) -> None:
        self.address: Address = view.address
        self.shape = view.shape if view.info.has_time else view.shape[1:]
        self.dtype = view.dtype
        self._identity = self._identify(view)
        # By process: a forked child must not share its parent's position in the file.
        self._idle: dict[int, list[View]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_idle": {}}

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return read_outer_index(key, self.shape, self.read)

    def close(self) -> None:
        self._idle = {}

    @staticmethod
    def _identify(view: View) -> object:
        return view.address.stamp(), view.shape, view.transform

    @contextmanager
    def _borrowed_view(self) -> Iterator[View]:
        idle = self._idle.setdefault(os.getpid(), [])
        try:
            view = idle.pop()
        except IndexError:
            view = View(self.address)
            if self._identify(view) != self._identity:
                raise Error(f"{self.address.path} has changed since it was opened; open it "
                            "again") from None
        yield view
        idle.append(view)

    def read(self, key: tuple[Key, ...]) -> NDArray[Any]:
        band, row, column = (0, *key)[-3:]
        with self._borrowed_view() as view:
            pixels = _read_outer(view, (band, row, column))
            if not np.isnan(view.info.nodata):  # xarray has NaN, and writes the number to a file
                pixels[pixels == view.info.nodata] = np.nan
        return pixels.squeeze(tuple(axis for axis, item in enumerate((band, row, column))
                                    if not isinstance(item, (slice, np.ndarray))))
