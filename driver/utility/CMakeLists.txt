file(GLOB utility_sources CONFIGURE_DEPENDS *.c)
add_executable(gdal_kpi ${utility_sources})
target_link_libraries(gdal_kpi PRIVATE gdal_kpi_library kpi_common)

# It finds the library under any prefix.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
if(APPLE)
  set_target_properties(gdal_kpi PROPERTIES INSTALL_RPATH @loader_path/${bin_to_lib})
else()
  set_target_properties(gdal_kpi PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib})
endif()
