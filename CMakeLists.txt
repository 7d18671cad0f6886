cmake_minimum_required(VERSION 3.18)
project(gdal-kpi VERSION 0.3.0 LANGUAGES C
        DESCRIPTION "Maps through time from station readings, as a GDAL raster")

option(KPI_WERROR "Treat warnings as errors" OFF)
option(KPI_READER_ONLY "Build only the half of kpicore that reads, which needs no library" OFF)
set(KPI_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(WIN32)
  add_compile_definitions(_USE_MATH_DEFINES NOMINMAX __USE_MINGW_ANSI_STDIO=1)
else()
  # GDAL's VSIStatBufL is a struct stat64.
  add_compile_definitions(_XOPEN_SOURCE=700 _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64 _LARGEFILE64_SOURCE)
endif()
# Without fused multiply-adds, every code path rounds a pixel in the same way.
add_compile_options(-Wall -Wextra -Wshadow -Wformat=2 -ffp-contract=off -fno-math-errno)
if(MINGW AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  # On Windows GCC does not align the stack for AVX, and yet spills to it with aligned moves.
  add_compile_options(-Wa,-muse-unaligned-vector-move)
  # GDAL's printf knows C99, but GCC would check its formats against that of old Windows.
  add_compile_definitions(__printf__=__gnu_printf__)
endif()
if(KPI_WERROR)
  add_compile_options(-Werror)
endif()
if(KPI_SANITIZE)
  add_compile_options(-fsanitize=${KPI_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g)
  add_link_options(-fsanitize=${KPI_SANITIZE})
endif()

include(GNUInstallDirs)
include(CTest)
find_package(Threads REQUIRED)
if(NOT KPI_READER_ONLY)
  enable_language(CXX)
  find_package(PkgConfig REQUIRED)
  # CMake's own search could pair one GDAL's headers with another's library. GDAL's package takes
  # a version for that very release, and not for the oldest that will do.
  find_package(GDAL CONFIG REQUIRED)
  if(GDAL_VERSION VERSION_LESS 3.6)
    message(FATAL_ERROR "GDAL 3.6 or later is needed, and ${GDAL_DIR} is of ${GDAL_VERSION}. "
                        "Name the prefix of another with -DCMAKE_PREFIX_PATH=.")
  endif()
  get_target_property(gdal_headers GDAL::GDAL INTERFACE_INCLUDE_DIRECTORIES)
  string(REGEX REPLACE "/include(/gdal)?$" "" gdal_prefix "${gdal_headers}")
  message(STATUS "Building for GDAL ${GDAL_VERSION} in ${gdal_prefix}")
  # The other libraries and Python share a process with this GDAL, so those beside it come first.
  list(APPEND CMAKE_PREFIX_PATH ${gdal_prefix})
  set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)
endif()

add_subdirectory(kpicore)
if(BUILD_TESTING)
  add_subdirectory(tests/portability)
endif()
if(KPI_READER_ONLY)
  add_subdirectory(driver/packages)
  return()
endif()
add_subdirectory(driver)
add_subdirectory(driver/packages)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()

install(FILES docs/gdal_kpi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gdal-kpi maintainers")
set(CPACK_PACKAGE_DESCRIPTION "gdal_kpi fits a spline through space and time to station readings.
The KPI driver for GDAL serves that model as a raster, at any resolution
and any instant. C libraries, a Python package and a QGIS plugin offer both.")
set(CPACK_SET_DESTDIR ON) # the plugin's folder is an absolute path
set(CPACK_INSTALL_PREFIX /usr)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/driver/python/prerm)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gdal-bin, libopenblas0, tzdata, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS
    "python3-pandas, python3-xarray, python3-matplotlib, python3-distributed, qgis")
set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_IGNORE_FILES "/\\\\.git" "/build[^/]*/")
include(CPack)
