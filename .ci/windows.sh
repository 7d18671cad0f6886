# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by .ci/run: the checks under Wine, whose results are compared with this system's.
# shellcheck source=.ci/windows_tools.sh
source "$root/.ci/windows_tools.sh"

# Takes a pattern of names of tests.
test_under_wine() {
    configure -DBUILD_TESTING=ON >/dev/null
    compile gdal_kpi gdal_KPI python_package
    KPI_BUILD_DIR=$build KPI_WINDOWS_CONDA=$windows_conda KPI_WINDOWS_GDAL=$windows_gdal \
        /usr/bin/python3 -B -m pytest -q -s -p no:cacheprovider tests/e2e/under_wine.py -k "$1"
}

# Both wheels, and the reader's unit tests on Windows. It needs no GDAL for Windows.
check_wheels() (
    require python3-venv
    driver/packages/build.sh wheels
    prepare_windows_conda
    prepare_wine
    test_reader windows wine .exe --toolchain "$toolchain"
    test_under_wine wheel
)

check_windows() (
    driver/packages/build.sh qgis_windows
    build=$build-windows-gdal compile all
    prepare_wine
    test_under_wine 'not wheel'
)
