#!/bin/bash
# Builds packages for people who do not compile, into <build>/packages. It runs on Debian 12.
# Usage: driver/packages/build.sh <conda|wheels|qgis|qgis_windows>...
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../../.ci/setup.sh"
# shellcheck source=.ci/windows_tools.sh
source "$root/.ci/windows_tools.sh"
cd "$root"
packages=$build/packages

build_conda() {
    conda_environment tools rattler-build actionlint
    KPI_VERSION=$(sed -n 's/^project(gdal-kpi VERSION \([^ ]*\).*/\1/p' CMakeLists.txt) \
        "$cache/conda-tools/bin/rattler-build" build --recipe driver/packages/conda \
        --channel conda-forge --output-dir "$packages/conda"
}

# Takes the wheel's platform tag and options for cmake.
reader_wheel() {
    KPI_WHEEL_PLATFORM=$1 CMAKE_ARGS="-DKPI_READER_ONLY=ON ${*:2}" /usr/bin/python3 -m pip wheel \
        --quiet --no-deps --no-index --find-links /usr/share/python-wheels --wheel-dir "$packages" .
}

build_wheels() {
    require build-essential cmake python3-pip python3-setuptools-whl python3-wheel-whl
    rm -f "$packages"/*.whl
    reader_wheel manylinux
    prepare_mingw
    reader_wheel win_amd64 "--toolchain=${toolchain@Q}" "-DKPI_BUNDLE_DIR=${windows_data@Q}"
}

qgis_zip() {
    compile qgis_zip
    cp "$build"/qgis/*.zip "$packages"
}

build_qgis() {
    require_to_build
    [[ -e $build/CMakeCache.txt ]] || configure -DBUILD_TESTING=OFF
    qgis_zip
}

build_qgis_windows() {
    local build=$build-windows-gdal
    configure_for_windows
    qgis_zip
}

for kind in "${@:-}"; do
    if ! declare -F "build_$kind" >/dev/null; then
        sed -n 's/^# Usage/Usage/p' "$0" >&2
        exit 2
    fi
done
mkdir -p "$packages"
for kind in "$@"; do
    "build_$kind"
done
find "$packages" -maxdepth 3 -name 'gdal[-_]kpi*' -type f
