# For find_package(gdal_kpi), which gives the target gdal_kpi::gdal_kpi.
include(CMakeFindDependencyMacro)
find_dependency(GDAL CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/gdal_kpiTargets.cmake)
