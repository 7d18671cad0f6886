file(GLOB model_sources CONFIGURE_DEPENDS base/*.c format/*.c evaluate/*.c)

# The model half alone goes into the plugin, which every GDAL process loads.
add_library(kpi_model STATIC ${model_sources})
target_include_directories(kpi_model PUBLIC include .)
target_link_libraries(kpi_model PUBLIC m Threads::Threads)
target_compile_definitions(kpi_model PRIVATE KPI_BUILDING_SHARED)

# The installed library is both halves, and exports only what the headers mark KPI_API.
add_library(kpicore SHARED $<TARGET_OBJECTS:kpi_model>)
target_link_libraries(kpicore PRIVATE m Threads::Threads)
set(public_headers include/kpi.h)
if(NOT KPI_READER_ONLY)
  add_subdirectory(fit)
  target_sources(kpicore PRIVATE $<TARGET_OBJECTS:kpi_fit>)
  target_link_libraries(kpicore PRIVATE kpi_fit_libraries)
  list(APPEND public_headers include/kpi_fit.h)
endif()
set_target_properties(kpicore PROPERTIES
  LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  PUBLIC_HEADER "${public_headers}")
install(TARGETS kpicore EXPORT kpicore INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/kpicore)
install(EXPORT kpicore NAMESPACE kpicore:: FILE kpicoreConfig.cmake DESTINATION ${config_dir})
write_basic_package_version_file(kpicoreConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/kpicoreConfigVersion.cmake DESTINATION ${config_dir})

# Its paths are relative, so that the prefix can be chosen at installation.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(kpicore.pc.in kpicore.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/kpicore.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# Lets the compiler turn the pixel loops' comparisons into vector selections. It changes no result.
set_source_files_properties(evaluate/kernels.c PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
