# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by .ci/run: the checks on other Debians, on Windows and on arm64.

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

mingw=x86_64-w64-mingw32

# Copies this system's headers of the libraries that we use, with GDAL's set up for Windows.
headers_for_windows() {
    mkdir -p "$1"
    cp -Lpr /usr/include/{gdal,geos,geos_c.h,proj*.h,lapack*.h} \
        /usr/include/*-linux-gnu/{cblas.h,openblas_config.h} tests/portability/include/iconv.h "$1"
    sed -i -e 's/VSI_STAT64_T stat64/VSI_STAT64_T _stat64/' -e '/USE_GCC_VISIBILITY_FLAG/d' \
        -e 's/SIZEOF_UNSIGNED_LONG 8/SIZEOF_UNSIGNED_LONG 4/' "$1/gdal/cpl_config.h"
    sed -i 's/OPENBLAS_OS_LINUX 1/OPENBLAS_OS_WINNT 1/' "$1/openblas_config.h"
    printf 'Name: headers\nDescription: only\nVersion: 0\n' | tee "$1/geos.pc" >"$1/proj.pc"
    cat >"$1/GDALConfig.cmake" <<END
set(GDAL_VERSION $(gdal-config --version))
add_library(GDAL::GDAL INTERFACE IMPORTED)
target_include_directories(GDAL::GDAL INTERFACE "$1/gdal")
END
}

# Debian has no GDAL for Windows to link with, so this stops at the object files.
compile_for_windows() {
    local build=$build-windows-objects objects library libraries=()
    local headers=$build/headers
    local -x PKG_CONFIG_LIBDIR=$headers
    headers_for_windows "$headers"
    for library in KPI_CBLAS KPI_LAPACKE Iconv; do
        libraries+=("-D${library}_LIBRARY=$headers/absent.a" "-D${library}_INCLUDE_DIR=$headers")
    done
    configure -DKPI_WERROR=ON -DBUILD_TESTING=OFF -DCMAKE_BUILD_TYPE=None "${libraries[@]}" \
        -DGDAL_DIR="$headers" -DKPI_GDAL_PLUGIN_DIR=gdalplugins \
        -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$mingw-gcc -DCMAKE_CXX_COMPILER=$mingw-g++
    mapfile -t objects < <(ninja -C "$build" -t targets all | sed -n 's/\.obj: .*/.obj/p')
    ninja -C "$build" -j "$jobs" -k 0 "${objects[@]}"
    $mingw-gcc -Wall -Werror -fsyntax-only -Ikpicore/include -Idriver/include \
        -isystem "$headers/gdal" samples/c/*.c
    echo "Compiled ${#objects[@]} files for Windows."
}

check_windows() {
    require gcc-mingw-w64-x86-64 g++-mingw-w64-x86-64 wine wine64
    # Today's Windows programs use the universal C runtime, and Debian's MinGW the old one.
    local specs=$build-windows/ucrt.specs
    mkdir -p "$build-windows"
    $mingw-gcc -dumpspecs | sed 's/-lmsvcrt/-lucrt/' >"$specs"
    WINEPREFIX=$build-windows/wine WINEDEBUG=-all LC_ALL=C.UTF-8 \
        test_reader windows wine .exe -DCMAKE_SYSTEM_NAME=Windows -DCMAKE_C_COMPILER=$mingw-gcc \
        -DCMAKE_C_FLAGS="-D_UCRT -specs=$specs -static-libgcc"
    compile_for_windows
}
