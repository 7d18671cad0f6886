"""Runs a command of libgdal_kpi: keywords become flags, and what is in memory is lent."""
from __future__ import annotations

import ctypes
import difflib
import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral
from typing import Any

from . import abi, loader, tables
from .errors import Cancelled, Error
from .memory_raster import MemoryRaster
from .progress import Meter, Progress
from .words import is_list, spell

RESULT_TABLES = ("stations", "places", "samples", "residuals", "suspects")
TABLE_ROLES = ("readings", "places")


@dataclass(frozen=True)
class Flag:
    """See GDALKPIFlag."""
    name: str
    group: str
    placeholder: str
    help: str
    arity: int
    is_numeric: bool
    is_repeatable: bool


@dataclass(frozen=True)
class Result:
    log: list[str]  # what was read, chosen and written
    warnings: list[str]
    text: str  # the report as the command prints it
    report: dict[str, Any]  # and as it prints it with -json
    tables: dict[str, tables.Columns]
    crs: dict[str, str]  # of each table's positions, as WKT

    @property
    def account(self) -> list[str]:
        """The older name of `log`."""
        return self.log


@lru_cache(maxsize=None)
def flags(command: str) -> Mapping[str, Flag]:
    """The keywords that a command takes."""
    found: list[Flag] = []
    flag = abi.Flag()
    while loader.library().GDALKPIGetFlag(abi.encode(command), len(found), flag):
        name, group, placeholder, text = map(
            abi.decode, (flag.name, flag.group, flag.placeholder, flag.help))
        found.append(Flag(name, group, placeholder, text, flag.arity, bool(flag.is_numeric),
                          bool(flag.is_repeatable)))
    if not found:
        raise Error(f"gdal_kpi has no command {command!r}")
    return {flag.name: flag for flag in found}


class _Inputs:
    """Gives each input a name: its path, or the name under which it will be lent."""

    def __init__(self, keywords: dict[str, Any]) -> None:
        self.keywords = keywords
        self.loans: dict[str, tuple[str, object, object]] = {}  # function, argument, its owner

    def _lend(self, value: Any, role: str, is_raster: bool = False) -> str | None:
        """None for what is not data in memory."""
        argument: object
        if is_raster and tables.is_instance(value, "xarray", "DataArray"):
            value = MemoryRaster(value, role)
            kind, argument = "Dataset", value.handle
        elif tables.is_instance(value, "osgeo.ogr", "Layer"):
            kind, argument = "Layer", _handle(value)
        elif tables.is_instance(value, "osgeo.gdal", "Dataset") or \
                tables.is_instance(value, "osgeo.ogr", "DataSource"):
            kind, argument = "Dataset", _handle(value)
        elif value := tables.as_table(value, self.keywords.get("zfield")):
            kind, argument = "Table", value.struct()
            if role in TABLE_ROLES:
                self.keywords = {**value.flags, **self.keywords}
        else:
            return None
        name = f"<{role} {len(self.loans) + 1}>" if f"<{role}>" in self.loans else f"<{role}>"
        self.loans[name] = ("GDALKPIOptionsLend" + kind, argument, value)
        return name

    def word(self, value: Any, role: str, is_raster: bool) -> str:
        return self._lend(value, role, is_raster) or spell(value)

    def operand(self, value: Any, role: str) -> str:
        name = os.path.expanduser(os.fsdecode(value)) if isinstance(value, (str, os.PathLike)) \
            else self._lend(value, role)
        if name is None:
            raise Error(f"the {role} cannot be of the type {type(value).__name__}; give " + (
                "a path, a DataFrame, an xarray array, a dict of columns, or a dataset or layer of "
                "osgeo" if role in TABLE_ROLES else "a path"))
        return name


def _handle(value: Any) -> int:
    if not loader.shares_gdal_with(str(sys.modules["osgeo._gdal"].__file__)):
        raise Error("osgeo uses another GDAL than gdal-kpi was built for, so its datasets cannot "
                    "be passed; give a path or a DataFrame")
    if getattr(value, "this", None) is None:
        raise Error(f"the {type(value).__name__} has been closed")
    return int(value.this)


def _words(flag: Flag, value: Any, inputs: _Inputs) -> Iterator[str]:
    is_raster = "<raster>" in flag.placeholder
    uses: list[list[str]]
    if flag.arity == 0:
        if value not in (True, False):
            raise Error(f"{flag.name} is True or False, not {value!r}")
        uses = [[]] if value else []
    elif flag.is_repeatable and isinstance(value, Mapping):
        uses = [[f"{key}={inputs.word(item, str(key), is_raster)}"] for key, item in value.items()]
    elif flag.is_repeatable and is_list(value):
        uses = [[inputs.word(item, flag.name, is_raster)] for item in value]
    elif flag.arity > 1:
        if flag.name == "tr" and not is_list(value) and "," not in spell(value):
            value = (value, value)
        uses = [spell(value).replace(",", " ").split()]
        if len(uses[0]) != flag.arity:
            raise Error(f"{flag.name} needs {flag.placeholder}, not {value!r}")
    elif flag.placeholder.startswith("<crs>") and isinstance(value, Integral):
        uses = [[f"EPSG:{value}"]]
    else:
        uses = [[inputs.word(value, flag.name, is_raster)]]
    for words in uses:
        yield from ("-" + flag.name, *words)


def _arguments(command: str, inputs: _Inputs) -> Iterator[str]:
    known = flags(command)
    for keyword, value in inputs.keywords.items():
        if keyword not in known:
            near = difflib.get_close_matches(keyword.lower(), known, 1)
            raise Error(f"{command} has no keyword {keyword!r}; " + (
                f"did you mean {near[0]!r}?" if near else f"it takes {', '.join(known)}"))
        yield from _words(known[keyword], value, inputs)


@contextmanager
def _configured(key: str, value: object) -> Iterator[None]:
    library, name = loader.library(), abi.encode(key)
    before = library.CPLGetThreadLocalConfigOption(name, None)
    library.CPLSetThreadLocalConfigOption(name, abi.encode(spell(value)))
    try:
        yield
    finally:
        library.CPLSetThreadLocalConfigOption(name, before)


class _Messages:
    """Collects what GDAL raises on this thread."""

    def __init__(self) -> None:
        self.warnings: list[str] = []
        self.failure = Error("libgdal_kpi failed without a message")
        self._handler = abi.ErrorHandler(self._take)

    def __enter__(self) -> _Messages:
        loader.library().CPLPushErrorHandler(self._handler)
        loader.library().CPLSetCurrentErrorHandlerCatchDebug(False)
        return self

    def __exit__(self, *_: object) -> None:
        loader.library().CPLPopErrorHandler()

    def _take(self, level: int, number: int, text: bytes) -> None:
        if level == abi.CE_WARNING:
            self.warnings.append(abi.decode(text))
        elif level >= abi.CE_FAILURE:
            kind = Cancelled if number == abi.CPLE_USER_INTERRUPT else Error
            self.failure = kind(abi.decode(text))

    def check(self, outcome: int | None) -> int:
        if not outcome:
            raise self.failure
        return outcome


def _operands(command: str, operands: tuple[Any, ...], inputs: _Inputs) -> list[object]:
    roles = {"fit": ("model", "readings"), "validate": ("readings",), "preview": ("png", "model"),
             "sample": ("destination", "model", "places")}.get(command, ("model",))
    if len(operands) != len(roles):
        raise Error(f"{command} takes: {', '.join(roles)}")
    converted: list[object] = []
    for role, value in zip(roles, operands):
        if role == "readings":
            several = list(value) if isinstance(value, (list, tuple, Iterator)) else [value]
            if not several:
                raise Error("the list of readings is empty")
            converted.append(abi.encode_list(inputs.operand(item, role) for item in several))
        elif role == "destination" and value is None:
            converted.append(None)
        else:
            converted.append(abi.encode(inputs.operand(value, role)))
    return converted


def _copy_result(library: ctypes.CDLL, result: int, warnings: list[str]) -> Result:
    found = {name: library.GDALKPIResultGetTable(result, name.encode()) for name in RESULT_TABLES}
    return Result(abi.decode_list(library.GDALKPIResultGetAccount(result)), warnings,
                  abi.decode(library.GDALKPIResultGetText(result)),
                  json.loads(abi.decode(library.GDALKPIResultGetJSON(result)) or "{}"),
                  {name: tables.copy_columns(table[0]) for name, table in found.items() if table},
                  {name: abi.decode(table[0].crs) for name, table in found.items() if table})


def run(command: str, /, *operands: Any, progress: Progress = None,
        config: Mapping[str, object] | None = None, **keywords: Any) -> Result:
    """Calls GDALKPI<Command>() with the operands in its order, and without the GIL.

    It needs only numpy, and returns its warnings instead of raising them. `config` holds GDAL's
    configuration options for this call alone. A keyword that is None is left out.
    """
    library = loader.library()
    flags(command)
    if any([keywords.pop("q", False), keywords.pop("quiet", False)]) and progress is None:
        progress = False
    inputs = _Inputs({key: value for key, value in keywords.items() if value is not None})
    converted = _operands(command, operands, inputs)
    arguments = abi.encode_list(_arguments(command, inputs))
    with ExitStack() as stack:
        meter = stack.enter_context(Meter(command, progress))
        messages = stack.enter_context(_Messages())
        for key, value in (config or {}).items():
            stack.enter_context(_configured(key, value))
        options = messages.check(library.GDALKPIOptionsNew(command.encode(), arguments))
        stack.callback(library.GDALKPIOptionsFree, options)
        for name, (function, argument, _) in inputs.loans.items():
            messages.check(getattr(library, function)(options, abi.encode(name), argument))
        advance = abi.ProgressFunction(lambda done, _text, _data: meter.advance(done))
        library.GDALKPIOptionsSetProgress(options, advance, None)
        result = messages.check(getattr(library, "GDALKPI" + command.title())(*converted, options))
        stack.callback(library.GDALKPIResultFree, result)
        copy = _copy_result(library, result, messages.warnings)
    return copy
