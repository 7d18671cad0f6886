file(GLOB_RECURSE utility_sources CONFIGURE_DEPENDS *.c)
add_executable(gdal_kpi ${utility_sources})
target_compile_definitions(gdal_kpi PRIVATE KPI_VERSION="${PROJECT_VERSION}")
target_link_libraries(gdal_kpi PRIVATE kpi_common kpi_fit)
