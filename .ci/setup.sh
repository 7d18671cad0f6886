# shellcheck shell=bash
# Sourced by the scripts that build and test: installs Debian packages, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${KPI_BUILD_DIR:-$root/build}")
jobs=${KPI_JOBS:-$(nproc)}
cache=${KPI_CACHE_DIR:-/var/cache/gdal-kpi}

# With paths relative to the checkout, every clone shares the cache.
if command -v ccache >/dev/null; then
    export CMAKE_C_COMPILER_LAUNCHER=ccache CMAKE_CXX_COMPILER_LAUNCHER=ccache \
        CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1
fi

# Installs those of the packages that are missing. Other systems are left to their users.
require() {
    command -v apt-get >/dev/null || return 0
    local package missing=() as_root=()
    for package in "$@"; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    # One broken source must not keep the others from being used.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=600 "${missing[@]}"
}

require_to_build() {
    require build-essential cmake ninja-build pkgconf gdal-bin libgdal-dev libgeos-dev \
        libproj-dev liblapacke-dev libopenblas-dev
}

require_to_test() {
    require_to_build
    require libcmocka-dev dpkg-dev file locales tzdata python3-pytest python3-gdal \
        python3-numpy python3-scipy python3-netcdf4 python3-xarray python3-pyproj \
        python3-openpyxl python3-rasterio python3-rioxarray python3-dask python3-distributed \
        python3-pandas python3-geopandas python3-matplotlib cdo \
        python3-qgis qgis-providers qgis xvfb xauth chromium
}

# Makes $cache/conda-<name> from the arguments after the name, unless it was made from the same.
conda_environment() {
    local folder=$cache/conda-$1
    shift
    [[ -e $folder/made-from && $(<"$folder/made-from") == "$*" ]] && return
    if ! command -v micromamba >/dev/null; then
        echo "This needs micromamba on PATH." >&2
        return 1
    fi
    rm -rf "$folder"
    micromamba create --yes --quiet --prefix "$folder" --channel conda-forge "$@" || return
    echo "$*" >"$folder/made-from"
}

# Takes options for cmake. A folder that is configured already keeps its generator.
configure() {
    CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja} cmake -S "$root" -B "$build" "$@"
}

compile() {
    cmake --build "$build" --parallel "$jobs" --target "$@"
}
