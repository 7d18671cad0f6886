# conda-forge's QGIS 3.44 is built for this GDAL and this Python.
libgdal_core: ["3.12.2"]
python: ["3.12"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
