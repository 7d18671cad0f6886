"""Print the series at one place, between the readings too."""
import argparse

from osgeo import gdal


def series(model: str, x: float, y: float, step: str) -> dict[str, float]:
    """The values by time. The raster is one pixel, and a pixel is the model at its centre."""
    dataset = gdal.OpenEx(model, open_options=[
        f"EXTENT={x - 1},{y - 1},{x + 1},{y + 1}", "SIZE=1,1", f"TIME_STEP={step}",
        "DATA_TYPE=Float64"])
    values = dataset.ReadAsArray().ravel()
    return {dataset.GetRasterBand(number).GetDescription(): float(value)
            for number, value in enumerate(values, start=1)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("x", type=float, help="longitude or easting, in the model's CRS")
    parser.add_argument("y", type=float, help="latitude or northing")
    parser.add_argument("step", help="an ISO 8601 duration, such as PT10M or P1W")
    arguments = parser.parse_args()

    gdal.UseExceptions()
    print("time,value")
    for time, value in series(arguments.model, arguments.x, arguments.y, arguments.step).items():
        print(f"{time},{value:.6g}")


if __name__ == "__main__":
    main()
