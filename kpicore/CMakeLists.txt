file(GLOB model_sources CONFIGURE_DEPENDS base/*.c format/*.c evaluate/*.c)
file(GLOB_RECURSE fit_sources CONFIGURE_DEPENDS fit/*.c)

# The model half alone goes into the plugin, which every GDAL process loads.
add_library(kpi_model STATIC ${model_sources})
target_include_directories(kpi_model PUBLIC include .)
target_link_libraries(kpi_model PUBLIC m Threads::Threads)

# Any CBLAS and LAPACKE serve. The generic names come first, since with those the system can
# exchange the implementation later.
find_path(KPI_CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_path(KPI_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke REQUIRED)
find_library(KPI_CBLAS_LIBRARY NAMES cblas blas openblas REQUIRED)
find_library(KPI_LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)
add_library(kpi_algebra INTERFACE)
target_include_directories(kpi_algebra SYSTEM INTERFACE ${KPI_CBLAS_INCLUDE_DIR} ${KPI_LAPACKE_INCLUDE_DIR})
target_link_libraries(kpi_algebra INTERFACE ${KPI_LAPACKE_LIBRARY} ${KPI_CBLAS_LIBRARY})

add_library(kpi_fit STATIC ${fit_sources})
target_link_libraries(kpi_fit PUBLIC kpi_model kpi_algebra PkgConfig::FIT_LIBRARIES Threads::Threads)

# The installed library is both halves, and exports only what the headers mark KPI_API.
target_compile_definitions(kpi_model PRIVATE KPI_BUILDING_SHARED)
target_compile_definitions(kpi_fit PRIVATE KPI_BUILDING_SHARED)
add_library(kpicore SHARED $<TARGET_OBJECTS:kpi_model> $<TARGET_OBJECTS:kpi_fit>)
target_link_libraries(kpicore PRIVATE kpi_algebra PkgConfig::FIT_LIBRARIES Threads::Threads m)
set_target_properties(kpicore PROPERTIES
  LINKER_LANGUAGE C
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  PUBLIC_HEADER "include/kpi.h;include/kpi_fit.h")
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
