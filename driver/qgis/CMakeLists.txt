# <build>/qgis is ready for QGIS_PLUGINPATH, and holds the file for "Install from ZIP". In each
# copy of the plugin, package_folder.txt says where the Python package gdal_kpi is.
set(plugin ${PROJECT_BINARY_DIR}/qgis/gdal_kpi_qgis)
file(GLOB files CONFIGURE_DEPENDS gdal_kpi_qgis/*.py gdal_kpi_qgis/*.svg)
file(GLOB package_files CONFIGURE_DEPENDS ../python/gdal_kpi/*.py)
configure_file(metadata.txt.in metadata.txt @ONLY)
list(APPEND files ${CMAKE_CURRENT_BINARY_DIR}/metadata.txt)
file(GENERATE OUTPUT ${plugin}/package_folder.txt CONTENT "../../python\n")
file(GENERATE OUTPUT bundled/package_folder.txt CONTENT "bundled\n")

set(zip ${PROJECT_BINARY_DIR}/qgis/gdal_kpi_qgis-${PROJECT_VERSION}.zip)
add_custom_command(OUTPUT ${zip} DEPENDS ${files} ${package_files} COMMENT "Packing the QGIS plugin"
  COMMAND ${CMAKE_COMMAND} -E copy ${files} ${plugin}
  COMMAND ${CMAKE_COMMAND} -E rm -rf gdal_kpi_qgis
  COMMAND ${CMAKE_COMMAND} -E make_directory gdal_kpi_qgis/bundled/gdal_kpi
  COMMAND ${CMAKE_COMMAND} -E copy ${files} ${PROJECT_SOURCE_DIR}/LICENSE bundled/package_folder.txt
          gdal_kpi_qgis
  COMMAND ${CMAKE_COMMAND} -E copy ${package_files} gdal_kpi_qgis/bundled/gdal_kpi
  COMMAND ${CMAKE_COMMAND} -E tar cf ${zip} --format=zip gdal_kpi_qgis)
add_custom_target(qgis_plugin ALL DEPENDS ${zip})
add_dependencies(qgis_plugin python_package)

set(KPI_QGIS_INSTALL_DIR ${CMAKE_INSTALL_DATADIR}/qgis/python/plugins
    CACHE STRING "Where the QGIS plugin goes")
install(FILES ${files} DESTINATION ${KPI_QGIS_INSTALL_DIR}/gdal_kpi_qgis)
configure_file(install_qgis.cmake.in install_qgis.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/install_qgis.cmake)
