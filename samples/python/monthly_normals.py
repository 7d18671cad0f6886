"""Open a model with rioxarray, and save the mean map of each calendar month."""
import argparse

import rioxarray
import xarray


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("output", help="the GeoTIFF to write, with a band for each month")
    arguments = parser.parse_args()

    # With labels, long_name and units would be tuples with an item for each band.
    maps = rioxarray.open_rasterio(arguments.model, BAND_LABELS="NO")  # type: ignore[attr-defined]
    assert isinstance(maps, xarray.DataArray)
    print(f"{maps.name} {dict(maps.sizes)}, {maps.time.values[0]} to {maps.time.values[-1]}")
    normals = maps.groupby("time.month").mean()
    normals.rio.write_nodata(float("nan")).rio.to_raster(arguments.output)


if __name__ == "__main__":
    main()
