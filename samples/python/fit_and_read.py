"""Fit the Colorado sample with gdal_kpi, then read the model like any raster."""
import argparse
import subprocess
from pathlib import Path

import numpy as np
from osgeo import gdal

COLORADO = Path(__file__).resolve().parents[1] / "colorado"


def fit(model: Path) -> None:
    subprocess.run(
        ["gdal_kpi", "fit", "-q", "-a_srs", "EPSG:4326", "-zfield", "value", "-elevfield", "elev",
         "-name", "tmax", "-units", "degC", "-border", str(COLORADO / "border.geojson"),
         "-dem", str(COLORADO / "elevation.tif"), str(COLORADO / "readings.csv"), str(model)],
        check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="the .kpi file to write")
    model = parser.parse_args().model
    fit(model)

    gdal.UseExceptions()
    dataset = gdal.OpenEx(str(model), open_options=["TIME=1995-01-01/1995-12-01"])
    print("time,lowest,highest")
    for number in range(1, dataset.RasterCount + 1):
        band = dataset.GetRasterBand(number)
        values = band.ReadAsArray()  # NaN outside the border
        print(f"{band.GetDescription()},{np.nanmin(values):.2f},{np.nanmax(values):.2f}")


if __name__ == "__main__":
    main()
