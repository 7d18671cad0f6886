"""Clocks and tables."""
import os
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping


def best_times(tasks: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The tasks take turns, so that a busy moment on the machine does not favour one."""
    best = dict.fromkeys(tasks, float("inf"))
    for _ in range(rounds):
        for name, task in tasks.items():
            start = time.perf_counter()
            task()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def fit(*arguments: object) -> int:
    """Runs gdal_kpi fit, and returns its peak memory in bytes."""
    command = ["gdal_kpi", "fit", "-q", "-overwrite", "-a_srs", "EPSG:4326", "-zfield", "value",
               *map(str, arguments)]
    with subprocess.Popen(command) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{' '.join(command)} failed")
    return int(usage.ru_maxrss) * 1024


def print_table(title: str, columns: list[str], rows: Iterable[list[object]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        cells = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row]
        print(f"| {' | '.join(cells)} |", flush=True)
