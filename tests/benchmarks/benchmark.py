"""Times gdal-kpi beside its peers, and prints Markdown tables."""
import argparse
import os
import tempfile
from pathlib import Path

from osgeo import gdal

import long_model
import members
import models
import reading
import scaling
import summaries
import survey

SHANXI = Path(__file__).resolve().parents[2] / "samples" / "shanxi"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["reading", "models", "members", "scaling", "summaries",
                                           "survey", "long"])
    parser.add_argument("--readings", type=Path, default=SHANXI / "readings.csv",
                        help="a CSV file with the columns station, lon, lat, time and value")
    parser.add_argument("--border", type=Path, default=SHANXI / "border.geojson")
    parser.add_argument("--model", type=Path, action="append", default=[],
                        help="a model whose reading is also timed beside memcpy")
    parser.add_argument("--baseline", type=Path,
                        help="the build folder of another version, to compare a long model with")
    arguments = parser.parse_args()
    others = [path.resolve() for path in arguments.model]
    readings, border = arguments.readings.resolve(), arguments.border.resolve()
    baseline = arguments.baseline and arguments.baseline.resolve()
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        if arguments.only in (None, "reading"):
            reading.run(readings, border)
        if arguments.only in (None, "models"):
            models.run(others)
        if arguments.only in (None, "members"):
            members.run()
        if arguments.only in (None, "scaling"):
            scaling.run()
        if arguments.only in (None, "summaries"):
            summaries.run()
        if arguments.only in (None, "survey"):
            survey.run()
        if arguments.only in (None, "long"):
            long_model.run(baseline)


if __name__ == "__main__":
    main()
