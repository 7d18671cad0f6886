#!/bin/bash
# Builds a small GDAL for Windows, with PROJ, GEOS and SQLite, from Debian 12's source packages.
# It is for tests only, and so not optimised. A library that is built already is skipped.
# Usage: .ci/mingw_libraries.sh <prefix> [library]...
set -euo pipefail
# shellcheck source=.ci/setup.sh
source "$(dirname "$0")/setup.sh"
unset CMAKE_C_COMPILER_LAUNCHER CMAKE_CXX_COMPILER_LAUNCHER

prefix=$(realpath -m "$1")
shift
work=$prefix/work
mingw=x86_64-w64-mingw32

# apt gets lists of its own, so that the system's sources stay as they are.
fetch() {
    [[ -d $work/$1 ]] && return
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=-
        -o "Dir::State::Lists=$work/lists" -o "Dir::Cache=$work" -o APT::Sandbox::User=root)
    mkdir -p "$work/lists/partial"
    # shellcheck disable=SC2016 # apt expands it
    apt-get indextargets --format 'deb-src $(REPO_URI) bookworm main' 'Label: Debian' |
        sort -u >"$work/sources.list"
    "${apt[@]}" update
    (cd "$work" && "${apt[@]}" source --download-only "$1" && dpkg-source -x "$1"_*.dsc "$1.part")
    mv "$work/$1.part" "$work/$1"
}

# Takes the library's name and options for cmake.
cross_build() {
    local name=$1 header=$work/standard.h command
    shift
    rm -f "$header.gch"
    [[ -e $header ]] || printf '#include <%s>\n' algorithm array cmath functional limits list map \
        memory mutex set sstream string vector >"$header"
    cmake -S "$work/$name" -B "$work/$name-build" -G Ninja -Wno-dev -DCMAKE_SYSTEM_NAME=Windows \
        -DCMAKE_SYSTEM_PROCESSOR=AMD64 -DCMAKE_BUILD_TYPE=None -DBUILD_TESTING=OFF \
        -DCMAKE_C_COMPILER=$mingw-gcc-posix -DCMAKE_CXX_COMPILER=$mingw-g++-posix \
        -DCMAKE_C_FLAGS=-w \
        -DCMAKE_CXX_FLAGS="-w -Wa,-mbig-obj -D_USE_MATH_DEFINES -include $header" \
        -DBUILD_SHARED_LIBS=ON \
        -DCMAKE_SHARED_LINKER_FLAGS=-s -DCMAKE_INSTALL_PREFIX="$prefix" \
        -DCMAKE_FIND_ROOT_PATH="$prefix;/usr/$mingw" \
        -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY "$@"
    # Unoptimised, most of the time would go to the standard headers. They are compiled once, with
    # the library's own flags.
    command=$(ninja -C "$work/$name-build" -t commands | sed -n "/$name.*\.cpp$/{s/ -include [^ ]*//
        s/ -MD .*//p}" | sed -n 20p)
    eval "$command -x c++-header ${header@Q}"
    cmake --build "$work/$name-build" --parallel "$jobs" --target install
}

build_sqlite3() (
    mkdir -p "$work/sqlite3-build" "$prefix"/{bin,lib/pkgconfig,include}
    cd "$work/sqlite3-build"
    ../sqlite3/configure
    make sqlite3.c
    $mingw-gcc-posix -w -s -shared -DSQLITE_ENABLE_{RTREE,COLUMN_METADATA} sqlite3.c \
        -o "$prefix/bin/libsqlite3.dll" -Wl,--out-implib,"$prefix/lib/libsqlite3.dll.a"
    cp sqlite3{,ext}.h "$prefix/include"
    printf 'Name: sqlite3\nDescription: for proj.pc\nVersion: 3\n' >"$prefix/lib/pkgconfig/sqlite3.pc"
)

build_geos() {
    cross_build geos -DBUILD_{BENCHMARKS,DOCUMENTATION,GEOSOP}=OFF
}

build_proj() {
    cross_build proj -DENABLE_{TIFF,CURL}=OFF -DBUILD_APPS=OFF -DNLOHMANN_JSON_ORIGIN=internal
}

build_gdal() {
    cross_build gdal -DCMAKE_CXX_EXTENSIONS=OFF \
        -D{GDAL,OGR}_BUILD_OPTIONAL_DRIVERS=OFF -DOGR_ENABLE_DRIVER_CSV=ON -DENABLE_GNM=OFF \
        -DGDAL_USE_EXTERNAL_LIBS=OFF -DGDAL_USE_INTERNAL_LIBS=OFF -DGDAL_USE_{GEOS,ZLIB}=ON \
        -DGDAL_USE_{TIFF,GEOTIFF,JSONC}_INTERNAL=ON -DBUILD_{PYTHON,JAVA,CSHARP}_BINDINGS=OFF \
        -DGDAL_USE_JPEG12_INTERNAL=OFF -DHAVE_{AVX,SSSE3}_AT_COMPILE_TIME=OFF -DBUILD_APPS=OFF
    $mingw-g++-posix -w -s -municode -DSUPPORTS_WMAIN -DGDAL_COMPILATION -I"$prefix/include" \
        "$work"/gdal/apps/gdal_translate_bin.cpp -L"$prefix/lib" -lgdal \
        -o "$prefix/bin/gdal_translate.exe"
}

require g++-mingw-w64-x86-64-posix libz-mingw-w64-dev dpkg-dev sqlite3 tcl
(($#)) || set -- sqlite3 geos proj gdal
for library in "$@"; do
    [[ -e $prefix/$library.built ]] && continue
    echo "Building $library for Windows; the log is $prefix/$library.log"
    mkdir -p "$work"
    {
        fetch "$library"
        "build_$library"
    } >"$prefix/$library.log" 2>&1
    touch "$prefix/$library.built"
done
