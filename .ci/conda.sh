# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by .ci/run: the check in a conda-forge environment, beside the system's own GDAL.

# Runs in the activated environment: all tests, then the sample from each way to install.
test_in_conda() {
    unset CMAKE_C_COMPILER_LAUNCHER CMAKE_CXX_COMPILER_LAUNCHER
    configure -DKPI_WERROR=ON
    if grep -E '^(GDAL|KPI|Iconv)_[A-Z_]+:(FILE)?PATH=' "$build/CMakeCache.txt" |
        grep -vF "=$CONDA_PREFIX/"; then
        echo "Those are not the environment's." >&2
        return 1
    fi
    compile all
    ctest --test-dir "$build" --parallel "$jobs" --output-on-failure --no-tests=error

    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"; xargs rm -f <"$build/install_manifest.txt"' EXIT
    python -m venv --system-site-packages "$scratch/venv"
    "$scratch/venv/bin/pip" install --quiet --no-index --no-build-isolation "$root"
    run_python_sample "$scratch/venv/bin/python"
    cmake --install "$build" --prefix "$CONDA_PREFIX"
    run_python_sample python
    gdal_kpi fit -q -zfield value samples/colorado/readings.csv "$scratch/model.kpi"
    gdal_translate -q -oo SIZE=60,40 "$scratch/model.kpi" "$scratch/model.nc"
}

check_conda() {
    if ! command -v micromamba >/dev/null; then
        echo "This check needs micromamba on PATH." >&2
        return 1
    fi
    local environment=${KPI_CACHE_DIR:-/var/cache/gdal-kpi}/conda
    [[ -x $environment/bin/qgis ]] ||
        micromamba create --yes --quiet --prefix "$environment" --channel conda-forge \
            c-compiler cxx-compiler cmake ninja pkg-config gdal libgdal-netcdf liblapacke openblas \
            'qgis>=3.44' cmocka pytest pip setuptools scipy pandas geopandas xarray rioxarray \
            netcdf4 matplotlib-base distributed openpyxl
    KPI_BUILD_DIR=$build-conda micromamba run --prefix "$environment" bash -euc \
        'source .ci/setup.sh; source .ci/python_installs.sh; source .ci/conda.sh; test_in_conda'
}
