#!/bin/bash
# Builds gdal-kpi and runs its tests: all, or those of one folder, such as tests/unit/fit.
# Usage: tests/run.sh [--preset=<name>] [-D<cmake option>]... [folder] [ctest options]
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/../.ci/setup.sh"

cmake_options=(-DBUILD_TESTING=ON)
while [[ ${1:-} == -D* || ${1:-} == --preset=* ]]; do
    if [[ $1 == --preset=* && $1 != --preset=default ]]; then
        build=$build-${1#*=}
    fi
    cmake_options+=("$1")
    shift
done

# A test's label is the name of its folder. A folder of unit tests needs only its own programs.
target=all
if [[ ${1:--} != -* ]]; then
    folder=$(basename "$1")
    if [[ -d $root/tests/unit/$folder ]]; then
        target=${folder}_tests
    elif [[ ! $folder =~ ^(unit|e2e|fuzz)$ ]]; then
        echo "$1 is no folder of tests. Choose e2e, fuzz, unit, or a folder in tests/unit." >&2
        exit 2
    fi
    set -- -L "^$folder\$" "${@:2}"
fi

require_to_test
configure "${cmake_options[@]}"
compile "$target"
cd "$build"
ctest --parallel "$jobs" --output-on-failure --no-tests=error "$@"
