#!/bin/bash
# Builds gdal-kpi and runs its tests.
# Usage: tests/run.sh [-D<cmake option>]... [ctest options, such as -L unit]
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../.ci/setup.sh"

cmake_options=(-DBUILD_TESTING=ON)
while [[ ${1:-} == -D* ]]; do
    cmake_options+=("$1")
    shift
done

require_to_test
configure "${cmake_options[@]}"
compile all
cd "$build"
ctest --parallel "$jobs" --output-on-failure --no-tests=error "$@"
