"""A model's members along a dimension of their own, each opened only when it is read."""
# xarray annotates only part of its API.
# mypy: allow-untyped-calls
from __future__ import annotations

import copy
from dataclasses import replace
from typing import Any

import numpy as np
import xarray
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from .errors import Error
from .lazy_array import Key, LazyArray, read_outer_index
from .view import Address

MOST_MEMBERS = 1_000_000
LAST_MEMBER = 2 ** 32 - 1


def with_member(address: Address, member: int) -> Address:
    others = (word for word in address.options if not word.startswith(("MEMBER=", "MEMBERS=")))
    return replace(address, options=tuple(sorted((*others, f"MEMBER={member}"))))


def listed_members(address: Address) -> list[int]:
    """Those of members=<count> or member=<list>. One member alone needs no dimension."""
    options = dict(option.split("=", 1) for option in address.options)
    count, words = options.get("MEMBERS"), options.get("MEMBER", "").split(",")
    if count is not None:
        if "MEMBER" in options or not count.isdecimal() or not 1 <= int(count) <= MOST_MEMBERS:
            raise Error(f"members is their number, from 1 to {MOST_MEMBERS}, and replaces member")
        return list(range(1, int(count) + 1))
    if len(words) < 2:
        return []
    if not all(word.strip().isdecimal() and 1 <= int(word) <= LAST_MEMBER for word in words):
        raise Error(f"member must list whole numbers from 1 to {LAST_MEMBER}")
    return [int(word) for word in words]


def member_coordinate(members: list[int]) -> xarray.Variable:
    return xarray.Variable("member", np.array(members),
                           {"standard_name": "realization", "long_name": "ensemble member"})


class MemberArray(BackendArray):
    """It keeps no member open, since there may be more of them than a process may have files."""

    def __init__(self, first: LazyArray, members: list[int]) -> None:
        self._first, self._members = first, np.array(members)
        self.shape, self.dtype = (len(members), *first.shape), first.dtype

    def __getitem__(self, key: indexing.ExplicitIndexer) -> Any:
        return read_outer_index(key, self.shape, self._read)

    def _read_member(self, member: int, key: tuple[Key, ...]) -> NDArray[Any]:
        pixels = copy.copy(self._first)  # as in a pickle, without the views
        pixels.address = with_member(pixels.address, member)
        return pixels.read(key)

    def _read(self, key: tuple[Key, ...]) -> NDArray[Any]:
        members = self._members[key[0]]
        if members.ndim == 0:
            return self._read_member(int(members), key[1:])
        kept = [np.arange(length)[part] for length, part in zip(self.shape[1:], key[1:])]
        result = np.empty((len(members), *(len(axis) for axis in kept if axis.ndim)), self.dtype)
        for place, member in enumerate(members):
            result[place] = self._read_member(member, key[1:])
        return result
