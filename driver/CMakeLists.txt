file(GLOB common_sources CONFIGURE_DEPENDS common/*.c)
add_library(kpi_common STATIC ${common_sources})
target_include_directories(kpi_common PUBLIC .)
target_link_libraries(kpi_common PUBLIC kpi_model GDAL::GDAL)

add_subdirectory(input)
add_subdirectory(plugin)
add_subdirectory(utility)
