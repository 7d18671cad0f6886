"""Scores gdal_kpi beside gstat and fields at left-out stations, with the same folds for all."""
import argparse
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
from osgeo import ogr

from timing import print_table

COLUMNS = {"station": "station", "x": "lon", "y": "lat", "time": "time", "value": "value"}


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     epilog="Flags after -- go to gdal_kpi fit.")
    parser.add_argument("table", type=Path, help="a CSV file with a row for each station and time")
    for role, name in COLUMNS.items():
        parser.add_argument(f"--{role}", default=name, metavar="COLUMN", help=f"default: {name}")
    parser.add_argument("--height", metavar="COLUMN", help="give all methods the stations' heights")
    parser.add_argument("--crs", default="EPSG:4326", help="of x and y; default: EPSG:4326")
    parser.add_argument("--folds", type=int, default=5)
    parser.add_argument("--steps", type=int, default=24, help="how many times are scored")
    parser.add_argument("--seed", default="", help="any word, for another split into folds")
    end = words.index("--") if "--" in words else len(words)
    return parser.parse_args(words[:end], argparse.Namespace(flags=words[end + 1:]))


def load(options: argparse.Namespace) -> pd.DataFrame:
    """The complete rows, each with its fold and step, and whether it is scored."""
    names = {role: name for role in (*COLUMNS, "height") if (name := getattr(options, role))}
    table = pd.read_csv(options.table, dtype={options.station: str, options.time: str})
    for role, name in names.items():
        if name not in table:
            sys.exit(f"{options.table} has no column '{name}'; name another with --{role}")
    rows = pd.DataFrame({role: table[name] for role, name in names.items()}).dropna()
    # Stations that share a place share a fold, or one would give the other away.
    places = rows.groupby(["x", "y"]).ngroup()
    rows["fold"] = [zlib.crc32(f"{options.seed}{place}".encode()) % options.folds
                    for place in places]
    rows["step"] = rows.groupby("time").ngroup()
    rows["scored"] = rows.step.isin(np.linspace(0, rows.step.max(), options.steps).astype(int))
    return rows.reset_index(drop=True)


def hull(rows: pd.DataFrame) -> str:
    """A border, as WKT, that holds the left-out stations too."""
    places = rows[["x", "y"]].drop_duplicates().to_numpy()
    points = ogr.CreateGeometryFromWkt(f"MULTIPOINT({','.join(f'{x} {y}' for x, y in places)})")
    return str(points.ConvexHull().Buffer(np.ptp(places, axis=0).min() / 100, 2).ExportToWkt())


def ours(rows: pd.DataFrame, options: argparse.Namespace, folder: Path) -> pd.Series:
    """The estimate of each scored row, by a fit to the whole series of the other folds."""
    readings, points, model, border, out = (
        folder / name for name in ("fit.csv", "points.csv", "model.kpi", "border.csv", "out.csv"))
    border.write_text(f'id,WKT\n1,"{hull(rows)}"\n')
    columns = ["station", "x", "y", "time"] + (["height"] if options.height else [])
    flags = ["-q", "-overwrite", "-a_srs", options.crs, "-idfield", "station", "-tfield", "time",
             *(["-elevfield", "height"] if options.height else [])]
    estimates = []
    for fold, left_out in rows[rows.scored].groupby("fold"):
        rows[rows.fold != fold].to_csv(readings, columns=[*columns, "value"], index=False)
        left_out.to_csv(points, columns=columns, index=False)
        subprocess.run(["gdal_kpi", "fit", *flags, "-zfield", "value", "-border", border,
                        *options.flags, readings, model], check=True)
        subprocess.run(["gdal_kpi", "sample", *flags, model, points, out], check=True)
        estimates.append(pd.read_csv(out).value.set_axis(left_out.index))
    return pd.concat(estimates)


def peers(rows: pd.DataFrame, crs: str, folder: Path) -> pd.DataFrame:
    """A column of estimates for each peer. They work in km, on a plane about the stations."""
    scored, source = rows[rows.scored].copy(), pyproj.CRS(crs)
    if source.is_geographic:
        lon = np.angle(np.exp(1j * np.radians(scored.x)).mean(), deg=True)
        plane = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=scored.y.mean(), ellps="WGS84")
        scored["x"], scored["y"] = plane(scored.x.to_numpy(), scored.y.to_numpy())
    scored[["x", "y"]] /= 1000
    scored.drop(columns=["station", "time", "scored"]).to_csv(folder / "peers.csv", index=False)
    subprocess.run(["Rscript", Path(__file__).with_name("peers.R"), folder / "peers.csv",
                    folder / "estimates.csv"], check=True)
    return pd.read_csv(folder / "estimates.csv").set_axis(scored.index)


def main() -> None:
    options = parse(sys.argv[1:])
    rows = load(options)
    with tempfile.TemporaryDirectory() as folder:
        own = ours(rows, options, Path(folder))
        estimates = peers(rows, options.crs, Path(folder))
    estimates.insert(0, "gdal_kpi", own)
    lacking = estimates.isna().sum()
    # A method that gives nothing is dropped; all others are scored on the same readings.
    errors = estimates.dropna(axis=1, how="all").sub(rows.value, axis=0).dropna()
    rmse = np.sqrt((errors ** 2).mean())
    print_table(f"{options.table}: {len(errors):,} left-out readings, in {options.folds} folds",
                ["Method", "RMSE", "MAE", "Bias", "gdal_kpi's RMSE over it"],
                ([name, f"{rmse[name]:.4g}", f"{error.abs().mean():.4g}", f"{error.mean():+.2g}",
                  f"{rmse.gdal_kpi / rmse[name]:.3f}"] for name, error in errors.items()))
    for name, count in lacking[lacking > 0].items():
        print(f"{name} gave no estimate for {count:,} readings.")


if __name__ == "__main__":
    main()
