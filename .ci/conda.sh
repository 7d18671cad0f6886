# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by .ci/run: the checks that need conda-forge.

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
    conda_environment tests c-compiler cxx-compiler cmake ninja pkg-config gdal libgdal-netcdf \
        liblapacke openblas 'qgis>=3.44' 'sqlite>=3.45' cmocka pytest pip setuptools scipy pandas \
        geopandas xarray rioxarray netcdf4 matplotlib-base distributed openpyxl
    KPI_BUILD_DIR=$build-conda micromamba run --prefix "$cache/conda-tests" bash -euc \
        'source .ci/setup.sh; source .ci/python_installs.sh; source .ci/conda.sh; test_in_conda'
}

# Prints the README's block of that language which holds those words.
readme_example() {
    awk -v RS='```' "/^$1\n/ && /$2/ { sub(/^$1\n/, \"\"); print; exit }" "$root/README.md"
}

# The package from a local channel in a new environment: the README's three starts.
check_conda_package() (
    driver/packages/build.sh conda
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    micromamba create --yes --quiet --prefix "$scratch/new" --channel "file://$build/packages/conda" \
        --channel conda-forge gdal-kpi pandas xarray matplotlib-base qgis
    cp -r samples/colorado "$scratch"
    cd "$scratch/colorado" || exit
    local inside=(micromamba run --prefix "$scratch/new" env QT_QPA_PLATFORM=offscreen
        QGIS_CUSTOM_CONFIG_PATH="$scratch")
    "${inside[@]}" bash -ec "$(readme_example sh 'gdal_kpi fit')"
    "${inside[@]}" python -c "$(readme_example python gdal_kpi)"
    "${inside[@]}" qgis_process plugins enable gdal_kpi_qgis
    "${inside[@]}" qgis_process run kpi:fit -- INPUT=readings.csv ZFIELD=value \
        BORDER=border.geojson DEM=elevation.tif OUTPUT="$PWD/qgis.kpi"
    "${inside[@]}" gdalinfo -nomd qgis.kpi | grep '^Driver: KPI'
    test -s years.nc -a -s mean.png
)

# One zip in the QGIS of this system, of Debian 13 and of conda-forge.
check_qgis_zip() {
    local test=(-B -m pytest -q -s -p no:cacheprovider tests/e2e/test_qgis_zip.py)
    local made=KPI_ZIP_FOLDER=$build/qgis/trial
    configure -DBUILD_TESTING=ON >/dev/null
    compile gdal_kpi gdal_KPI
    KPI_BUILD_DIR=$build /usr/bin/python3 "${test[@]}"
    .ci/debian.sh trixie bash -ec 'source .ci/setup.sh; require_to_test'
    KPI_SHARE=$build .ci/debian.sh trixie env "$made" python3 "${test[@]}"
    conda_environment qgis 'qgis>=3.44' 'sqlite>=3.45' pytest
    micromamba run --prefix "$cache/conda-qgis" env "$made" python "${test[@]}"
}

check_workflow() {
    conda_environment tools rattler-build actionlint
    "$cache/conda-tools/bin/actionlint" .github/workflows/*.yml
}
