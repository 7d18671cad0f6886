file(GLOB plugin_sources CONFIGURE_DEPENDS *.cpp)
add_library(gdal_KPI MODULE ${plugin_sources})
target_link_libraries(gdal_KPI PRIVATE kpi_common)
# GDAL loads gdal_<NAME>.so and passes over libgdal_<NAME>.so.
set_target_properties(gdal_KPI PROPERTIES
  PREFIX ""
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/gdalplugins)

if(UNIX AND NOT APPLE)
  # Hidden visibility alone would still export the standard library's templates.
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  target_link_options(gdal_KPI PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(gdal_KPI PROPERTIES LINK_DEPENDS ${exports})
endif()
