# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by .ci/run: the checks on other Debians and on arm64.

# Both commands of the README. The first finds only what it installs itself, on a new system.
in_debian() {
    .ci/debian.sh "$1" bash -ec 'source .ci/setup.sh; require ccache'
    .ci/debian.sh "$1" samples/demo.sh
    .ci/debian.sh "$1" tests/run.sh -DKPI_WERROR=ON
}

check_debian12() { in_debian bookworm; }
check_debian13() { in_debian trixie; }
check_unstable() { in_debian sid; }

# Takes the system's name, the emulator with semicolons, the suffix of programs, and cmake's options.
test_reader() {
    local native=$build build=$build-$1 emulator=$2 suffix=$3
    shift 3
    build=$native configure -DBUILD_TESTING=ON >/dev/null
    build=$native compile print_values
    configure -DKPI_READER_ONLY=ON -DKPI_WERROR=ON -DCMAKE_CROSSCOMPILING_EMULATOR="$emulator" "$@"
    compile all
    ctest --test-dir "$build" --output-on-failure --no-tests=error
    KPI_BUILD_DIR=$native KPI_READER="${emulator//;/ } '$build/bin/print_values$suffix'" \
        /usr/bin/python3 -B -m pytest -q -p no:cacheprovider tests/e2e/test_reader.py
}

check_arm64() {
    require gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
    test_reader arm64 'qemu-aarch64;-L;/usr/aarch64-linux-gnu' '' -DCMAKE_SYSTEM_NAME=Linux \
        -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc
}
