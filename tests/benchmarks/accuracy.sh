#!/bin/bash
# Builds gdal_kpi and scores it beside gstat and fields. Usage: tests/benchmarks/accuracy.sh --help
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../../.ci/setup.sh"

require_to_test
require r-base-core r-cran-gstat r-cran-fields
configure -DBUILD_TESTING=ON >/dev/null
compile gdal_kpi >/dev/null
python=$(sed -n 's/^KPI_PYTHON:[A-Z]*=//p' "$build/CMakeCache.txt")
PATH=$build/bin:$PATH "$python" -B "$root/tests/benchmarks/accuracy.py" "$@"
