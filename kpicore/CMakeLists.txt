file(GLOB model_sources CONFIGURE_DEPENDS base/*.c time/*.c format/*.c model/*.c)

# The model half alone goes into the plugin, which every GDAL process loads.
add_library(kpi_model STATIC ${model_sources})
target_include_directories(kpi_model PUBLIC include .)
target_link_libraries(kpi_model PUBLIC m Threads::Threads)
target_compile_definitions(kpi_model PRIVATE KPI_BUILDING_SHARED)

# Open options to bands. Whoever links it adds a host: view/files, or the driver's through GDAL.
file(GLOB view_sources CONFIGURE_DEPENDS view/*.c)
add_library(kpi_view_objects OBJECT ${view_sources})
target_link_libraries(kpi_view_objects PUBLIC kpi_model)
target_compile_definitions(kpi_view_objects PRIVATE KPI_BUILDING_SHARED)

# The view without GDAL, through which the Python package reads local models.
add_library(kpi_view SHARED view/files/view_host_files.c $<TARGET_OBJECTS:kpi_model>)
target_link_libraries(kpi_view PRIVATE kpi_view_objects)
set_target_properties(kpi_view PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR})
if(UNIX AND NOT APPLE)
  # It exports the same names as libgdal_kpi, and must keep to its own.
  target_link_options(kpi_view PRIVATE LINKER:-Bsymbolic LINKER:--no-undefined)
endif()
install(TARGETS kpi_view LIBRARY NAMELINK_SKIP)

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
set_source_files_properties(model/kernels.c model/kinds.c model/plane_row.c model/distribution.c
                            PROPERTIES COMPILE_OPTIONS -fno-trapping-math)
