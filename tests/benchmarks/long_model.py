"""Small reads of a long synthetic model, from disk and over HTTP, beside another version's."""
import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread

from osgeo import gdal

from scaling import write_network
from timing import best_times, print_table

STATIONS, STEPS = 1000, 8760
ROUNDS, TURNS = 7, 6


def read_band(path: str) -> None:
    dataset = gdal.Open(path)
    dataset.GetRasterBand(STEPS // 2).ReadRaster()


def read_series(path: str) -> None:
    dataset = gdal.Open(path)
    dataset.ReadRaster(dataset.RasterXSize // 2, dataset.RasterYSize // 2, 1, 1)


READS: dict[str, Callable[[str], object]] = {
    "opening": gdal.Open, "one band": read_band, "a point's series": read_series}


def fetch(read: Callable[[str], object], model: str) -> list[int]:
    """The size of each request that the read makes."""
    sizes, length = [], os.path.getsize(model)

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self) -> None:
            self.send_response(200 if self.path == "/" + model else 404)
            self.send_header("Content-Length", str(length))
            self.end_headers()

        def do_GET(self) -> None:
            if self.path != "/" + model:
                return self.send_error(404)
            first, last = map(int, re.findall(r"\d+", self.headers["Range"]))
            with open(model, "rb") as file:
                file.seek(first)
                part = file.read(last + 1 - first)
            sizes.append(len(part))
            self.send_response(206)
            self.send_header("Content-Length", str(len(part)))
            self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{length}")
            self.end_headers()
            self.wfile.write(part)

        def log_message(self, *_: object) -> None:
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        read(f"/vsicurl/http://127.0.0.1:{server.server_port}/{model}")
        server.shutdown()
    return sizes


def measure(model: str) -> dict[str, float]:
    figures = {}
    for name, read in READS.items():
        sizes = fetch(read, model)
        figures[f"{name}, ms"] = 1000 * best_times({name: lambda: read(model)}, ROUNDS)[name]
        figures[f"{name} over HTTP, kB"] = sum(sizes) // 1000
        figures[f"{name} over HTTP, requests"] = len(sizes)
    return figures


def measure_with(build: Path, model: str) -> dict[str, float]:
    """In a process of its own, since GDAL holds one driver of a name."""
    environment = {**os.environ, "GDAL_DRIVER_PATH": str(build / "gdalplugins"), "no_proxy": "*"}
    return dict(json.loads(subprocess.check_output([sys.executable, "-B", __file__, model],
                                                   env=environment)))


def run(baseline: Path | None) -> None:
    write_network(STATIONS, STEPS)
    builds = {"own.kpi": Path(str(shutil.which("gdal_kpi"))).parents[1]}
    if baseline:
        builds["baseline.kpi"] = baseline
    for model, build in builds.items():
        subprocess.run([build / "bin/gdal_kpi", "fit", "-q", "network.csv", model], check=True)
    turns = [{model: measure_with(build, model) for model, build in builds.items()}
             for _ in range(TURNS)]
    print_table(f"A synthetic model of {STATIONS} stations x {STEPS} hours", ["", *builds],
                ([name, *(min(turn[model][name] for turn in turns) for model in builds)]
                 for name in turns[0]["own.kpi"]))


if __name__ == "__main__":
    gdal.UseExceptions()
    print(json.dumps(measure(sys.argv[1])))
