# conda-forge's QGIS 3.44 is built for these.
libgdal_core: ["3.12.2"]
proj: ["9.7"]
python: ["3.12"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
