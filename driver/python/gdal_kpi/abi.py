"""The structs and functions of gdal_kpi.h, kpi_view.h and kpi.h, as ctypes sees them."""
from __future__ import annotations

from ctypes import (CFUNCTYPE, POINTER, Array, Structure, c_bool, c_char, c_char_p, c_double,
                    c_int, c_int32, c_size_t, c_ssize_t, c_uint32, c_void_p)
from collections.abc import Iterable
from itertools import count, takewhile
from typing import Any

from .errors import Error

Strings = POINTER(c_char_p)
Doubles = POINTER(c_double)
ProgressFunction = CFUNCTYPE(c_int, c_double, c_char_p, c_void_p)
Finder = CFUNCTYPE(c_void_p, c_char_p)
ErrorHandler = CFUNCTYPE(None, c_int, c_int, c_char_p)

REAL, INTEGER, TEXT, TIME, LOCAL_TIME, WKT = range(6)  # GDALKPIColumnType
PIXEL_TYPES = ("float32", "float64")  # kpi_pixel_type
VIEW_ARRAY, VIEW_BANDS, VIEW_POINTS = range(3)  # kpi_view_use
CE_WARNING, CE_FAILURE = 2, 3
CPLE_USER_INTERRUPT = 9


class Column(Structure):
    _fields_ = [("name", c_char_p), ("units", c_char_p), ("type", c_int), ("values", c_void_p),
                ("count", c_size_t), ("repeat", c_size_t), ("labels", Strings),
                ("label_count", c_size_t)]


class Table(Structure):
    _fields_ = [("row_count", c_size_t), ("column_count", c_size_t), ("columns", POINTER(Column)),
                ("crs", c_char_p)]


class Flag(Structure):
    _fields_ = [("name", c_char_p), ("group", c_char_p), ("placeholder", c_char_p),
                ("help", c_char_p), ("arity", c_int), ("is_numeric", c_int),
                ("is_repeatable", c_int)]


class Failure(Structure):
    _fields_ = [("status", c_int), ("message", c_char * 512)]


class Grid(Structure):
    _fields_ = [("left", c_double), ("top", c_double), ("cell_width", c_double),
                ("cell_height", c_double), ("columns", c_int32), ("rows", c_int32)]


class Window(Structure):
    _fields_ = [("grid", Grid), ("x_offset", c_double), ("y_offset", c_double),
                ("x_size", c_double), ("y_size", c_double), ("columns", c_int32), ("rows", c_int32)]


class Buffer(Structure):
    _fields_ = [("pixels", c_void_p), ("type", c_int), ("row_stride", c_ssize_t)]


class Border(Structure):
    _fields_ = [("ring_count", c_size_t), ("ring_ends", POINTER(c_uint32)), ("xy", Doubles)]


class Station(Structure):
    _fields_ = [("id", c_char_p), ("x", c_double), ("y", c_double), ("height", c_double)]


class ModelInfo(Structure):
    """Only the start of kpi_info."""
    _fields_ = [("format_version", c_uint32), ("method", c_int), ("station_count", c_size_t),
                ("step_count", c_size_t), ("times", Doubles), ("timeless", c_bool),
                ("crs", c_char_p), ("grid", Grid), ("x_period", c_double),
                ("lowest_reading", c_double), ("highest_reading", c_double),
                ("lower_bound", c_double), ("upper_bound", c_double)]


class ViewInfo(Structure):
    _fields_ = [("grid", Grid), ("crs", c_char_p), ("type", c_int), ("band_count", c_size_t),
                ("times", Doubles), ("ends", Doubles), ("has_time", c_bool),
                ("labels_bands", c_bool), ("name", c_char_p), ("long_name", c_char_p),
                ("units", c_char_p), ("attributes", Strings), ("time_attributes", Strings),
                ("x_attributes", Strings), ("y_attributes", Strings), ("warnings", Strings),
                ("time_origin", c_double), ("time_unit", c_double), ("query", c_void_p),
                ("nodata", c_double), ("bounds", Doubles), ("is_cycle", c_bool),
                ("global_attributes", Strings)]


# Each function's result, then its arguments.
Prototypes = dict[str, list[Any]]

READING: Prototypes = {
    "kpi_view_open": [c_int, c_char_p, Strings, c_int, POINTER(c_void_p), POINTER(Failure)],
    "kpi_view_cancel": [None, c_void_p],
    "kpi_view_close": [None, c_void_p],
    "kpi_view_describe": [POINTER(ViewInfo), c_void_p],
    "kpi_view_model": [c_void_p, c_void_p],
    "kpi_view_read": [c_int, c_void_p, c_void_p, c_size_t, POINTER(Window), POINTER(Buffer),
                      c_ssize_t, POINTER(Failure)],
    "kpi_vsi_install": [c_int, Finder, POINTER(Failure)],
    "kpi_model_info": [POINTER(ModelInfo), c_void_p],
    "kpi_model_metadata": [Strings, c_void_p],
    "kpi_model_kind": [c_int, c_void_p],
    "kpi_kind_name": [c_char_p, c_int],
    "kpi_model_border": [c_int, c_void_p, POINTER(Border), POINTER(Failure)],
    "kpi_model_stations": [c_int, c_void_p, POINTER(POINTER(Station)), POINTER(Failure)],
    "kpi_model_readings": [c_int, c_void_p, c_size_t, c_void_p, POINTER(Failure)],
}

COMMANDS: Prototypes = {
    "GDALKPIGetFlag": [c_int, c_char_p, c_int, POINTER(Flag)],
    "GDALKPIOptionsNew": [c_void_p, c_char_p, Strings],
    "GDALKPIOptionsFree": [None, c_void_p],
    "GDALKPIOptionsSetProgress": [None, c_void_p, ProgressFunction, c_void_p],
    "GDALKPIOptionsLendDataset": [c_int, c_void_p, c_char_p, c_void_p],
    "GDALKPIOptionsLendLayer": [c_int, c_void_p, c_char_p, c_void_p],
    "GDALKPIOptionsLendTable": [c_int, c_void_p, c_char_p, POINTER(Table)],
    "GDALKPIFit": [c_void_p, c_char_p, Strings, c_void_p],
    "GDALKPIValidate": [c_void_p, Strings, c_void_p],
    "GDALKPISample": [c_void_p, c_char_p, c_char_p, c_char_p, c_void_p],
    "GDALKPIInfo": [c_void_p, c_char_p, c_void_p],
    "GDALKPIStyle": [c_void_p, c_char_p, c_void_p],
    "GDALKPIPreview": [c_void_p, c_char_p, c_char_p, c_void_p],
    "GDALKPIResultGetAccount": [Strings, c_void_p],
    "GDALKPIResultGetText": [c_char_p, c_void_p],
    "GDALKPIResultGetJSON": [c_char_p, c_void_p],
    "GDALKPIResultGetTable": [POINTER(Table), c_void_p, c_char_p],
    "GDALKPIResultFree": [None, c_void_p],
}

GDAL: Prototypes = {
    "GDALAllRegister": [None],
    "GDALGetDriverCount": [c_int],
    "GDALGetDriverByName": [c_void_p, c_char_p],
    "GDALCreate": [c_void_p, c_void_p, c_char_p, c_int, c_int, c_int, c_int, Strings],
    "GDALClose": [None, c_void_p],
    "GDALSetGeoTransform": [c_int, c_void_p, Doubles],
    "GDALSetProjection": [c_int, c_void_p, c_char_p],
    "GDALAddBand": [c_int, c_void_p, c_int, Strings],
    "GDALGetRasterBand": [c_void_p, c_void_p, c_int],
    "GDALSetDescription": [None, c_void_p, c_char_p],
    "GDALSetRasterNoDataValue": [c_int, c_void_p, c_double],
    "GDALSetRasterUnitType": [c_int, c_void_p, c_char_p],
    "GDALSetRasterScale": [c_int, c_void_p, c_double],
    "GDALSetRasterOffset": [c_int, c_void_p, c_double],
    "CPLPushErrorHandler": [None, ErrorHandler],
    "CPLSetCurrentErrorHandlerCatchDebug": [None, c_int],
    "CPLPopErrorHandler": [None],
    "CPLGetThreadLocalConfigOption": [c_char_p, c_char_p, c_char_p],
    "CPLSetThreadLocalConfigOption": [None, c_char_p, c_char_p],
}


def encode(text: str) -> bytes:
    if "\0" in text:
        raise Error(f"{text!r} holds a NUL character, at which it would be cut; remove that")
    return text.encode("utf-8", "surrogateescape")


def decode(text: bytes | None) -> str:
    return (text or b"").decode("utf-8", "replace")


def encode_list(texts: Iterable[str]) -> Array[c_char_p]:
    """A list that ends with NULL."""
    items = [encode(text) for text in texts]
    return (c_char_p * (len(items) + 1))(*items)


def decode_list(strings: Any) -> list[str]:
    items = takewhile(lambda item: item is not None, (strings[index] for index in count()))
    return [decode(item) for item in items] if strings else []


def decode_pairs(strings: Any) -> dict[str, str]:
    return {key: value for key, _, value in (item.partition("=") for item in decode_list(strings))}
