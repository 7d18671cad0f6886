# shellcheck shell=bash disable=SC2154
# Sourced by .ci/run: installs the Python package in each way, and runs its sample away from the
# checkout. The git URL gives the last commit.

# The arguments are a command that starts Python.
run_python_sample() (
    folder=$(mktemp -d "$scratch/job.XXXX")
    cp "$root"/samples/colorado/* "$root/samples/python/monthly_means.py" "$folder"
    cd "$folder" || exit
    unset PYTHONPATH GDAL_DRIVER_PATH
    "$@" monthly_means.py
    test -s monthly_means.png
    "$@" -c 'import gdal_kpi, xarray
maps = xarray.open_dataarray("tmax.kpi", engine="kpi")
print(gdal_kpi.__file__, dict(maps.sizes), float(maps[0].mean()))'
)

# pip takes the build backend from Debian's wheels, and numpy and the others from the system.
pip_install_and_run() {
    local environment
    environment=$(mktemp -d "$scratch/venv.XXXX")
    /usr/bin/python3 -m venv --system-site-packages "$environment"
    "$environment/bin/pip" install --quiet --no-index --find-links /usr/share/python-wheels --ignore-installed \
        --no-deps "$1"
    run_python_sample "$environment/bin/python"
    "$environment/bin/gdal_kpi" info "$root/tests/formats/v2/patch.kpi" >/dev/null
}

check_python() (
    require python3-venv python3-setuptools-whl python3-wheel-whl
    scratch=$(mktemp -d)
    trap 'rm -rf "$scratch"' EXIT
    configure >/dev/null
    compile all
    cpack --config "$build/CPackConfig.cmake" -B "$scratch"
    dpkg-deb --extract "$scratch"/*.deb "$scratch/deb"
    run_python_sample env PYTHONPATH="$scratch/deb/usr/lib/python3/dist-packages" /usr/bin/python3
    pip_install_and_run "$root"
    # pip clones into TMPDIR, and ccache knows files by their paths below its base.
    TMPDIR=$scratch CCACHE_BASEDIR=$scratch pip_install_and_run "git+file://$root"
)
