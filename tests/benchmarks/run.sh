#!/bin/bash
# Builds gdal-kpi and times it beside its peers. Usage: tests/benchmarks/run.sh [--help]
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../../.ci/setup.sh"

require_to_test
require gmt
configure -DBUILD_TESTING=ON >/dev/null
compile all >/dev/null
python=$(sed -n 's/^KPI_PYTHON:[A-Z]*=//p' "$build/CMakeCache.txt")
PATH=$build/bin:$PATH GDAL_DRIVER_PATH=$build/gdalplugins PYTHONPATH=$build/python \
    "$python" -B "$root/tests/benchmarks/benchmark.py" "$@"
