# <build>/qgis is ready for QGIS_PLUGINPATH. In each copy of the plugin, package_folder.txt
# says where the Python package gdal_kpi is.
set(plugin ${PROJECT_BINARY_DIR}/qgis/gdal_kpi_qgis)
file(GLOB files CONFIGURE_DEPENDS gdal_kpi_qgis/*.py gdal_kpi_qgis/*.svg)
configure_file(metadata.txt.in metadata.txt @ONLY)
list(APPEND files ${CMAKE_CURRENT_BINARY_DIR}/metadata.txt)
file(GENERATE OUTPUT ${plugin}/package_folder.txt CONTENT "../../python\n")

add_custom_command(OUTPUT copied DEPENDS ${files} COMMENT "Copying the QGIS plugin"
  COMMAND ${CMAKE_COMMAND} -E copy ${files} ${plugin}
  COMMAND ${CMAKE_COMMAND} -E touch copied)
add_custom_target(qgis_plugin ALL DEPENDS copied)
set_target_properties(qgis_plugin PROPERTIES PLUGIN_FILES "${files}") # for the zip
add_dependencies(qgis_plugin python_package)

set(KPI_QGIS_INSTALL_DIR ${CMAKE_INSTALL_DATADIR}/qgis/python/plugins
    CACHE STRING "Where the QGIS plugin goes")
install(FILES ${files} DESTINATION ${KPI_QGIS_INSTALL_DIR}/gdal_kpi_qgis)
configure_file(install_qgis.cmake.in install_qgis.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install_qgis.cmake)
