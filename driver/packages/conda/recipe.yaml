# For rattler-build; `driver/packages/build.sh conda` runs it. The package is for one minor release
# of GDAL and of Python. KPI_CMAKE_ARGS holds further options for CMake.
package:
  name: gdal-kpi
  version: ${{ env.get("KPI_VERSION") }}

source:
  path: ../../..

build:
  skip: not linux
  script:
    - cmake -G Ninja -S . -B build-conda ${CMAKE_ARGS} -DBUILD_TESTING=OFF
      ${{ env.get("KPI_CMAKE_ARGS", default="") }}
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib
      -DKPI_GDAL_PLUGIN_DIR="$PREFIX/lib/gdalplugins" -DKPI_PYTHON_INSTALL_DIR="$SP_DIR"
    - cmake --build build-conda --parallel "$CPU_COUNT" --target install

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake
    - ninja
    - pkg-config
  host:
    - libgdal-core
    - sqlite >=3.45
    - geos
    - proj
    - libcblas
    - liblapacke
    - blas-devel
    - libiconv
    - python
  run:
    - libgdal-netcdf
    - sqlite >=3.45
    - tzdata
    - python
    - numpy

tests:
  - script:
      - gdalinfo --format KPI
      - python -m gdal_kpi --version

about:
  summary: Maps through time from station readings, as a GDAL raster
  license: MIT
  license_file: LICENSE
