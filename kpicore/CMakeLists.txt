file(GLOB model_sources CONFIGURE_DEPENDS model/*.c)
file(GLOB_RECURSE fit_sources CONFIGURE_DEPENDS fit/*.c)

# The model half alone goes into the plugin, which every GDAL process loads.
add_library(kpi_model STATIC ${model_sources})
target_include_directories(kpi_model PUBLIC include PRIVATE .)
target_link_libraries(kpi_model PUBLIC m)

add_library(kpi_fit STATIC ${fit_sources})
target_include_directories(kpi_fit PRIVATE .)
target_link_libraries(kpi_fit PUBLIC kpi_model PkgConfig::FIT_LIBRARIES Threads::Threads)
