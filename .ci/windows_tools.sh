# shellcheck shell=bash disable=SC2154 # setup.sh sets the variables
# Sourced by the scripts that build for Windows with MinGW-w64, and run the results under Wine.

mingw=x86_64-w64-mingw32
toolchain=$cache/windows/toolchain.cmake
windows_data=$cache/windows/data # what goes beside the DLLs
windows_gdal=$cache/mingw
windows_conda=$cache/conda-windows

prepare_mingw() {
    require g++-mingw-w64-x86-64-posix tzdata
    mkdir -p "$windows_data"
    PATH=$PATH:/usr/sbin zic -b slim -d "$windows_data/zoneinfo" /usr/share/zoneinfo/tzdata.zi
    # Today's Windows programs use the universal C runtime, and Debian's MinGW the old one.
    $mingw-gcc-posix -dumpspecs | sed 's/-lmsvcrt/-lucrt/' >"$cache/windows/ucrt.specs"
    cat >"$toolchain" <<END
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR AMD64)
set(CMAKE_C_COMPILER $mingw-gcc-posix)
set(CMAKE_CXX_COMPILER $mingw-g++-posix)
set(CMAKE_C_FLAGS_INIT "-D_UCRT -specs=$cache/windows/ucrt.specs -static-libgcc")
set(CMAKE_CXX_FLAGS_INIT "-D_UCRT -specs=$cache/windows/ucrt.specs")
set(CMAKE_FIND_ROOT_PATH "$windows_gdal")
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
END
}

prepare_windows_conda() {
    CONDA_OVERRIDE_WIN=10 conda_environment windows --platform win-64 python=3.11 pip numpy \
        pandas xarray libopenblas libiconv
    # From Linux, micromamba puts pure Python where Linux would look for it.
    if [[ -d $windows_conda/lib ]]; then
        cp -rlf "$windows_conda"/lib/python3.*/site-packages "$windows_conda/Lib"
        rm -r "${windows_conda:?}/lib"
    fi
}

# The whole project, against a GDAL that is built on first use.
configure_for_windows() {
    require_to_build
    prepare_mingw
    prepare_windows_conda
    "$root/.ci/mingw_libraries.sh" "$windows_gdal"
    local dlls=$windows_conda/Library/bin
    mkdir -p "$build"/{bundle,include}
    cp -ru "$windows_data"/* "$dlls"/{openblas,iconv,charset}.dll "$build/bundle"
    cp /usr/share/doc/libopenblas-dev/copyright "$build/bundle/LICENSE.OpenBLAS"
    cp /usr/share/common-licenses/LGPL-2.1 "$build/bundle/LICENSE.libiconv"
    # conda-forge's OpenBLAS comes without headers, and its libiconv among many others.
    cp -Lp /usr/include/{lapack*.h,*-linux-gnu/{cblas.h,openblas_config.h}} \
        "$windows_conda/Library/include/iconv.h" "$build/include"
    sed -i 's/OPENBLAS_OS_LINUX 1/OPENBLAS_OS_WINNT 1/' "$build/include/openblas_config.h"
    touch -r /usr/include/lapack.h "$build/include/openblas_config.h"
    PKG_CONFIG_LIBDIR=$windows_gdal/lib/pkgconfig configure --toolchain "$toolchain" \
        -DBUILD_TESTING=OFF -DKPI_WERROR=ON -DKPI_BUNDLE_DIR="$build/bundle" \
        -DKPI_GDAL_PLUGIN_DIR=gdalplugins -DKPI_{CBLAS,LAPACKE}_LIBRARY="$dlls/openblas.dll" \
        -DIconv_LIBRARY="$dlls/iconv.dll" -D{KPI_CBLAS,KPI_LAPACKE,Iconv}_INCLUDE_DIR="$build/include"
}

prepare_wine() {
    require wine wine64
    export WINEPREFIX=$cache/windows/wine WINEDEBUG=-all LC_ALL=C.UTF-8
    [[ -d $WINEPREFIX ]] || WINEDLLOVERRIDES='mscoree,mshtml=' wine winecfg -v win10
}
