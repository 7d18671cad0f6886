file(GLOB_RECURSE utility_sources CONFIGURE_DEPENDS *.c ../library/*.c ../picture/*.c)
add_executable(gdal_kpi ${utility_sources})
# GDAL's VSIStatBufL is a struct stat64.
target_compile_definitions(gdal_kpi PRIVATE _LARGEFILE64_SOURCE KPI_VERSION="${PROJECT_VERSION}")
target_link_libraries(gdal_kpi PRIVATE kpi_input kpi_fit)
