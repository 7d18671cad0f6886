# <build>/python is ready for PYTHONPATH. Its dist-info is how xarray finds the engine "kpi".
set(site ${PROJECT_BINARY_DIR}/python)
set(dist_info ${site}/gdal_kpi-${PROJECT_VERSION}.dist-info)
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} gdal_kpi/*.py gdal_kpi/py.typed)
foreach(module IN LISTS modules)
  add_custom_command(OUTPUT ${site}/${module} DEPENDS ${module} COMMENT "Copying ${module}"
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${site}/${module})
  list(APPEND copies ${site}/${module})
endforeach()
add_custom_target(python_package ALL DEPENDS ${copies})
add_dependencies(python_package kpi_view gdal_kpi_library gdal_KPI)
file(GENERATE OUTPUT ${site}/gdal_kpi/library_folder.txt CONTENT "../../lib\n")
file(GENERATE OUTPUT ${dist_info}/METADATA
     CONTENT "Metadata-Version: 2.1\nName: gdal-kpi\nVersion: ${PROJECT_VERSION}\n")
file(GENERATE OUTPUT ${dist_info}/entry_points.txt
     CONTENT "[xarray.backends]\nkpi = gdal_kpi.backend:KpiBackend\n")

set(KPI_PYTHON_INSTALL_DIR "" CACHE STRING "Where the Python package goes; by default Python says")
find_program(KPI_INSTALL_PYTHON python3 HINTS /usr/bin DOC "The Python to install the package for")
configure_file(install_package.cmake.in install_package.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install_package.cmake)
