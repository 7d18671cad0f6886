"""Fits a small region from a synthetic GHCN-Daily file of a whole year, beside `zcat | wc -l`.

usage: ghcn_year.py FOLDER [MILLIONS OF ROWS]

The files are made in FOLDER once. gdal_kpi must be on the PATH.
"""
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

DAYS = np.arange("2024-01-01", "2025-01-01", dtype="datetime64[D]")
ELEMENTS = [b"TMAX", b"TMIN", b"PRCP", b"SNWD"]
ROW = b"XXC00000000,20240101,TMAX,000,,,7,0700\n"


def put_digits(rows: NDArray[Any], start: int, width: int, numbers: NDArray[Any]) -> None:
    for place in range(width):
        rows[..., start + place] = numbers // 10 ** (width - 1 - place) % 10 + ord("0")


def generate(folder: Path, row_count: float) -> None:
    random = np.random.default_rng(1)
    count = int(np.ceil(row_count / len(DAYS) / len(ELEMENTS)))
    lon, lat = random.uniform(-125, -65, count), random.uniform(25, 55, count)
    (folder / "ghcnd-stations.txt").write_text("".join(
        f"XXC{i:08} {lat[i]:8.4f} {lon[i]:9.4f}  100.0    STATION {i}\n" for i in range(count)))
    ring = [[-100, 40], [-99, 40], [-99, 41], [-100, 41], [-100, 40]]
    (folder / "border.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    rows = np.tile(np.frombuffer(ROW, np.uint8), (count, len(ELEMENTS), 1))
    put_digits(rows, 3, 8, np.arange(count)[:, None])
    rows[:, :, 21:25] = np.frombuffer(b"".join(ELEMENTS), np.uint8).reshape(-1, 4)
    with open(folder / "2024.csv.gz", "wb") as file, \
            subprocess.Popen(["gzip", "-1"], stdin=subprocess.PIPE, stdout=file) as packer:
        assert packer.stdin
        for number, day in enumerate(DAYS):
            rows[:, :, 12:20] = np.frombuffer(str(day).replace("-", "").encode(), np.uint8)
            field = 600 - 6 * lat + 80 * np.sin(lon / 3 + number / 4)
            put_digits(rows, 26, 3, random.normal(field[:, None], 8, rows.shape[:2]).astype(int))
            packer.stdin.write(rows.tobytes())


def measure(command: str, folder: Path) -> tuple[float, float]:
    """Seconds of CPU time, and the peak of memory in MB."""
    process = subprocess.Popen(command, shell=True, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    if not (folder / "2024.csv.gz").exists():
        generate(folder, float(sys.argv[2] if sys.argv[2:] else 30) * 1e6)
    peer, _ = measure("zcat 2024.csv.gz | wc -l", folder)
    ours, memory = measure("gdal_kpi fit -overwrite -stations ghcnd-stations.txt -zfield TMAX "
                           "-border border.geojson 2024.csv.gz tmax.kpi", folder)
    print(f"gdal_kpi fit: {ours:.1f} s, {memory:.0f} MB; zcat | wc -l: {peer:.1f} s; "
          f"ratio {ours / peer:.2f}")


if __name__ == "__main__":
    main()
