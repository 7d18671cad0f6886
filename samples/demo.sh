#!/bin/bash
# Builds gdal-kpi, fits the Colorado sample, exports it and draws it.
# Usage: samples/demo.sh [folder for the results]
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../.ci/setup.sh"

require_to_build
configure -DBUILD_TESTING=OFF
compile all

export PATH="$build/bin:$PATH"
export GDAL_DRIVER_PATH="$build/gdalplugins${GDAL_DRIVER_PATH:+:$GDAL_DRIVER_PATH}"
data=$root/samples/colorado
results=${1:-$build/demo}
mkdir -p "$results"
cd "$results"

show() {
    printf '\n$ %s\n' "$*"
    "$@"
}

show gdal_kpi fit -overwrite -a_srs EPSG:4326 -zfield value -name tmax -units degC \
    -border "$data/border.geojson" -dem "$data/elevation.tif" "$data/readings.csv" colorado.kpi
show gdal_translate -oo TIME=1997-01-01/1997-12-01 colorado.kpi colorado_1997.tif
show gdal_kpi preview -overwrite colorado.kpi colorado.png

cat <<END

The results are in $PWD:
  colorado.png       a picture of some months
  colorado.kpi       the model of all 72 months, with colorado.qml for QGIS
  colorado_1997.tif  the twelve months of 1997 as a GeoTIFF

To use this build without installing it:
  export PATH="$build/bin:\$PATH" GDAL_DRIVER_PATH="$GDAL_DRIVER_PATH"
END
