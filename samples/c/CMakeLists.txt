# Built on its own, against the installed libraries.
cmake_minimum_required(VERSION 3.18)
project(kpi_samples LANGUAGES C)

find_package(kpicore 0.1 REQUIRED)
add_executable(point_series point_series.c)
target_link_libraries(point_series PRIVATE kpicore::kpicore)

find_package(gdal_kpi 0.2 REQUIRED)
add_executable(fit_layer fit_layer.c)
target_link_libraries(fit_layer PRIVATE gdal_kpi::gdal_kpi)
