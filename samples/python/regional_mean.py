"""Print the area-weighted mean of each step over a region."""
import argparse
import sys

import numpy as np
from numpy.typing import NDArray
from osgeo import gdal


def weights(dataset: gdal.Dataset, region: str) -> NDArray[np.float64]:
    """The share of the region in each pixel that has a value."""
    mask = gdal.GetDriverByName("MEM").Create("", dataset.RasterXSize, dataset.RasterYSize)
    mask.SetGeoTransform(dataset.GetGeoTransform())
    mask.SetSpatialRef(dataset.GetSpatialRef())
    gdal.Rasterize(mask, region, burnValues=[1])  # reprojects the region where it must
    area: NDArray[np.float64] = mask.ReadAsArray().astype(float)
    area *= dataset.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0
    if dataset.GetSpatialRef().IsGeographic():
        _, _, _, top, _, cell = dataset.GetGeoTransform()
        latitudes = top + (np.arange(dataset.RasterYSize) + 0.5) * cell
        area *= np.cos(np.radians(latitudes))[:, np.newaxis]
    if not area.any():
        sys.exit(f"{region} covers no pixel of the model")
    area /= area.sum()
    return area


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("region", help="polygons in any format and CRS that GDAL reads")
    arguments = parser.parse_args()

    gdal.UseExceptions()
    dataset = gdal.Open(arguments.model)
    shares = weights(dataset, arguments.region)
    print("time,mean")
    for number in range(1, dataset.RasterCount + 1):
        band = dataset.GetRasterBand(number)
        print(f"{band.GetDescription()},{np.nansum(band.ReadAsArray() * shares):.6g}")


if __name__ == "__main__":
    main()
