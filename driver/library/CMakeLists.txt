file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.c ../picture/*.c)

# The report's page is compiled in, with its style and its script inside it.
foreach(part html css js)
  file(READ report/report_page.${part} ${part})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/report_page.${part})
endforeach()
string(REPLACE [[<link rel="stylesheet" href="report_page.css">]] "<style>\n${css}</style>" html "${html}")
string(REPLACE [[<script src="report_page.js">]] "<script>\n${js}" html "${html}")
string(HEX "${html}" page_bytes)
string(REGEX REPLACE "(..)" "'\\\\x\\1'," page_bytes "${page_bytes}")
configure_file(report/report_template.c.in report_template.c @ONLY)
list(APPEND library_sources ${CMAKE_CURRENT_BINARY_DIR}/report_template.c)

# Whole, so that the library also exports kpi.h and the view, for callers that load nothing else.
add_library(gdal_kpi_library SHARED ${library_sources}
            $<TARGET_OBJECTS:kpi_model> $<TARGET_OBJECTS:kpi_view_objects> $<TARGET_OBJECTS:kpi_common>)
target_compile_definitions(gdal_kpi_library PRIVATE GDAL_KPI_BUILDING KPI_VERSION="${PROJECT_VERSION}")
target_include_directories(gdal_kpi_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/driver/include>)
target_link_libraries(gdal_kpi_library PUBLIC GDAL::GDAL PRIVATE kpi_input kpi_fit)
set_target_properties(gdal_kpi_library PROPERTIES
  OUTPUT_NAME gdal_kpi
  EXPORT_NAME gdal_kpi
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  PUBLIC_HEADER ../include/gdal_kpi.h)
if(UNIX AND NOT APPLE)
  # Its copy of kpicore must not meet a libkpicore of another version in the same process.
  target_link_options(gdal_kpi_library PRIVATE LINKER:-Bsymbolic)
endif()
install(TARGETS gdal_kpi_library EXPORT gdal_kpi INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gdal_kpi)
install(EXPORT gdal_kpi NAMESPACE gdal_kpi:: FILE gdal_kpiTargets.cmake DESTINATION ${config_dir})
write_basic_package_version_file(gdal_kpiConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES gdal_kpiConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/gdal_kpiConfigVersion.cmake
        DESTINATION ${config_dir})

# Its paths are relative, so that the prefix can be chosen at installation.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(gdal_kpi.pc.in gdal_kpi.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/gdal_kpi.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
