"""One network of ordinary size: fitting it, and reading it in the ways that clients do."""
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal

import gdal_kpi
import peers
from timing import best_times, fit, print_table

WIDTH, HEIGHT = 1024, 576
HUGE = ["SIZE=100000,60000"]
ROUNDS = 15

Pixels = NDArray[np.float32]


def read_bands(path: str, into: Pixels) -> None:
    """Band after band, into one buffer of a band's size or into each band's own."""
    dataset = gdal.Open(path)
    for index in range(dataset.RasterCount):
        dataset.GetRasterBand(index + 1).ReadAsArray(buf_obj=into[index % len(into)])


def copy_bands(cube: Pixels, into: Pixels) -> None:
    for index, band in enumerate(cube):
        np.copyto(into[index % len(into)], band)


def read_direct(into: Pixels) -> None:
    gdal.SetConfigOption("GTIFF_DIRECT_IO", "YES")
    read_bands("bands.tif", into)
    gdal.SetConfigOption("GTIFF_DIRECT_IO", None)


def read_at_once(threads: str, into: Pixels) -> None:
    gdal.OpenEx("patch.kpi", open_options=[f"NUM_THREADS={threads}"]).ReadAsArray(buf_obj=into)


def read_scanlines(path: str) -> None:
    dataset = gdal.Open(path)
    for index in range(dataset.RasterCount):
        band = dataset.GetRasterBand(index + 1)
        for row in range(HEIGHT):
            band.ReadRaster(0, row, WIDTH, 1)


def read_series(path: str) -> None:
    gdal.Open(path).ReadRaster(WIDTH // 2, HEIGHT // 2, 1, 1)


def read_screen(options: list[str], share: float) -> None:
    """The middle of the raster, `share` of it wide, as a screenful of one band."""
    dataset = gdal.OpenEx("patch.kpi", open_options=options)
    columns, rows = round(dataset.RasterXSize * share), round(dataset.RasterYSize * share)
    dataset.GetRasterBand(1).ReadRaster((dataset.RasterXSize - columns) // 2,
                                        (dataset.RasterYSize - rows) // 2, columns, rows,
                                        WIDTH, HEIGHT)


def compare_reads(cube: Pixels) -> None:
    copy = cube.copy()
    for title, into in (("into one array", cube), ("into one reused band buffer", cube[:1])):
        times = best_times({
            "patch": partial(read_bands, "patch.kpi", into),
            "mesh": partial(read_bands, "mesh.kpi", into),
            "GeoTIFF": partial(read_bands, "bands.tif", into),
            "GeoTIFF, GTIFF_DIRECT_IO": partial(read_direct, into),
            "memcpy": partial(copy_bands, copy, into),
        }, ROUNDS)
        print_table(f"Open and read all bands {title}", ["", "s", "/ GeoTIFF", "/ memcpy"],
                    ([name, seconds, seconds / times["GeoTIFF"], seconds / times["memcpy"]]
                     for name, seconds in times.items()))


def compare_with_gridders(readings: Path, border: Path, options: list[object],
                          cube: Pixels) -> None:
    def fit_and_read(method: str) -> None:
        fit("-method", method, *options, f"{method}.kpi")
        read_bands(f"{method}.kpi", cube)

    def fit_and_read_in_python() -> None:
        gdal_kpi.fit(readings, "package.kpi", a_srs="EPSG:4326", zfield="value", border=border,
                     outsize=(WIDTH, HEIGHT), overwrite=True, progress=False).read()

    stations = (*peers.load(readings), gdal.Open("patch.kpi"))
    times = best_times({"patch, through the Python package": fit_and_read_in_python,
                        "patch": partial(fit_and_read, "patch"),
                        "mesh": partial(fit_and_read, "mesh"),
                        "numpy kriging": partial(peers.krige, *stations)}, ROUNDS)
    times |= best_times({"gdal_grid": partial(peers.grid, *stations)}, 1)
    print_table("From the readings to all bands", ["", "s", "/ numpy", "/ gdal_grid"],
                ([name, seconds, seconds / times["numpy kriging"], seconds / times["gdal_grid"]]
                 for name, seconds in times.items()))


def compare_other_reads(cube: Pixels) -> None:
    pairs: dict[str, tuple[Callable[[], object], Callable[[], object]]] = {
        "open 100,000 x 60,000 / default grid": (
            lambda: gdal.OpenEx("patch.kpi", open_options=HUGE), lambda: gdal.OpenEx("patch.kpi")),
        "its screenful zoomed out / default grid": (
            lambda: read_screen(HUGE, 1), lambda: read_screen([], 1)),
        "its screenful zoomed in / default grid": (
            lambda: read_screen(HUGE, WIDTH / 100000), lambda: read_screen([], 1)),
        "one pixel of all bands / GeoTIFF": (
            lambda: read_series("patch.kpi"), lambda: read_series("bands.tif")),
        "all bands in one call, on all cores / on one": (
            partial(read_at_once, "ALL_CPUS", cube), partial(read_at_once, "1", cube)),
        "all scanlines / GeoTIFF": (
            lambda: read_scanlines("patch.kpi"), lambda: read_scanlines("bands.tif"))}
    rows: list[list[object]] = []
    for name, (ours, theirs) in pairs.items():
        rounds = 7 if name.startswith("all") else 50
        own, peer = best_times({"ours": ours, "peer": theirs}, rounds).values()
        rows.append([name, 1000 * own, 1000 * peer, own / peer])
    print_table("Other reads, each with its opening", ["", "ms", "peer's ms", "ratio"], rows)


def run(readings: Path, border: Path) -> None:
    options: list[object] = ["-border", border, "-outsize", WIDTH, HEIGHT, readings]
    for method in ("patch", "mesh"):
        fit("-method", method, *options, f"{method}.kpi")
    gdal.Translate("bands.tif", "patch.kpi", creationOptions=["INTERLEAVE=BAND"])
    cube = gdal.Open("bands.tif").ReadAsArray()
    sizes = {method: Path(f"{method}.kpi").stat().st_size for method in ("patch", "mesh")}
    print_table(f"Size beside {len(cube)} Float32 bands of {WIDTH} x {HEIGHT}",
                ["", "bytes", "share"],
                ([method, size, f"1/{cube.nbytes // size}"] for method, size in sizes.items()))
    compare_reads(cube)
    compare_with_gridders(readings, border, options, cube)
    compare_other_reads(cube)
