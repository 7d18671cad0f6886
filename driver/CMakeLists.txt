file(GLOB_RECURSE common_sources CONFIGURE_DEPENDS common/*.c)
list(FILTER common_sources EXCLUDE REGEX "/view_host_files\\.c$") # libkpi_view's
add_library(kpi_common STATIC ${common_sources})
target_include_directories(kpi_common PUBLIC . include)
target_link_libraries(kpi_common PUBLIC kpi_model GDAL::GDAL)
target_compile_definitions(kpi_common PRIVATE KPI_BUILDING_SHARED)

add_subdirectory(input)
add_subdirectory(library)
add_subdirectory(plugin)
add_subdirectory(python)
add_subdirectory(qgis)
add_subdirectory(utility)

# The gdal-config of 3.6 does not tell where GDAL looks for plugins, but the library holds the path.
if(NOT DEFINED KPI_GDAL_PLUGIN_DIR)
  get_target_property(gdal_library GDAL::GDAL LOCATION)
  file(STRINGS ${gdal_library} found_plugin_dir REGEX "^/.*/gdalplugins$" LIMIT_COUNT 1)
endif()
set(KPI_GDAL_PLUGIN_DIR "${found_plugin_dir}" CACHE PATH "Where this GDAL looks for plugins")
string(REGEX MATCH "^[0-9]+\\.[0-9]+" gdal_release "${GDAL_VERSION}")
configure_file(install_plugin.cmake.in install_plugin.cmake @ONLY)

install(TARGETS gdal_kpi)
install(CODE "set(plugin \"$<TARGET_FILE:gdal_KPI>\")")
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install_plugin.cmake)
