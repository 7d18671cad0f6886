# The contents of the wheel and of the QGIS zip. Neither is built by default; build.sh asks for them.
set(KPI_BUNDLE_DIR "" CACHE PATH "A folder whose files go beside the libraries in packages")
file(GENERATE OUTPUT library_folder.txt CONTENT "lib\n")

# Sets `commands` to those that copy the libraries into a Python package, which cannot hold links.
function(bundle package)
  set(copy COMMAND ${CMAKE_COMMAND} -E copy)
  set(commands ${copy} library_folder.txt ${package}/library_folder.txt)
  foreach(library IN LISTS ARGN)
    if(WIN32)
      set(name $<TARGET_FILE_NAME:${library}>)
    else()
      set(name $<TARGET_SONAME_FILE_NAME:${library}>)
    endif()
    list(APPEND commands ${copy} $<TARGET_FILE:${library}> ${package}/lib/${name})
  endforeach()
  if(KPI_BUNDLE_DIR)
    list(APPEND commands COMMAND ${CMAKE_COMMAND} -E copy_directory ${KPI_BUNDLE_DIR} ${package}/lib)
  endif()
  set(commands ${commands} PARENT_SCOPE)
endfunction()

# What setup.py adds to the modules.
set(wheel ${PROJECT_BINARY_DIR}/wheel)
if(KPI_READER_ONLY)
  bundle(${wheel} kpi_view)
  add_custom_target(wheel_libraries ${commands})
  return()
endif()
bundle(${wheel} kpi_view gdal_kpi_library)
add_custom_target(wheel_libraries ${commands}
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:gdal_KPI>
          ${wheel}/lib/gdalplugins/$<TARGET_FILE_NAME:gdal_KPI>
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:gdal_kpi>
          ${wheel}/$<IF:$<PLATFORM_ID:Windows>,lib,bin>/$<TARGET_FILE_NAME:gdal_kpi>)

# libgdal_kpi again, with the functions of GDAL, PROJ and GEOS left for its host to give.
foreach(part gdal_kpi_library kpi_model kpi_view_objects kpi_common kpi_input kpi_fit)
  list(APPEND objects $<TARGET_OBJECTS:${part}>)
endforeach()
add_library(gdal_kpi_hosted SHARED EXCLUDE_FROM_ALL ${objects})
set_target_properties(gdal_kpi_hosted PROPERTIES LINKER_LANGUAGE C SKIP_BUILD_RPATH ON
  SOVERSION ${PROJECT_VERSION_MAJOR} RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
find_package(Iconv REQUIRED)
target_link_libraries(gdal_kpi_hosted PRIVATE Iconv::Iconv)
if(WIN32)
  add_custom_command(OUTPUT imports.inc DEPENDS ${objects} list_imports.cmake VERBATIM
    COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM} "-DOBJECTS=${objects}"
            -P ${CMAKE_CURRENT_SOURCE_DIR}/list_imports.cmake)
  target_sources(gdal_kpi_hosted PRIVATE imports.c imports.inc)
  target_include_directories(gdal_kpi_hosted PRIVATE .. ${CMAKE_CURRENT_BINARY_DIR})
  target_link_libraries(gdal_kpi_hosted PRIVATE ${KPI_LAPACKE_LIBRARY} ${KPI_CBLAS_LIBRARY})
  target_link_options(gdal_kpi_hosted PRIVATE -s)
else()
  # Its own OpenBLAS stays hidden from the one that numpy has loaded.
  target_link_libraries(gdal_kpi_hosted PRIVATE :liblapacke.a :libopenblas.a m Threads::Threads)
  target_link_options(gdal_kpi_hosted PRIVATE -s LINKER:-Bsymbolic,--exclude-libs,ALL)
  file(GLOB notices /usr/share/doc/libopenblas-dev/copyright)
endif()

string(TOLOWER ${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR} system)
file(GLOB modules CONFIGURE_DEPENDS ../python/gdal_kpi/*.py)
file(GENERATE OUTPUT package_folder.txt CONTENT "bundled\n")
bundle(gdal_kpi_qgis/bundled/gdal_kpi kpi_view gdal_kpi_hosted)
if(notices)
  list(APPEND commands COMMAND ${CMAKE_COMMAND} -E copy ${notices} gdal_kpi_qgis/LICENSE.OpenBLAS)
endif()
add_custom_target(qgis_zip
  COMMAND ${CMAKE_COMMAND} -E rm -rf gdal_kpi_qgis
  ${commands}
  COMMAND ${CMAKE_COMMAND} -E copy ${modules} gdal_kpi_qgis/bundled/gdal_kpi
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_PROPERTY:qgis_plugin,PLUGIN_FILES>
          ${PROJECT_SOURCE_DIR}/LICENSE package_folder.txt gdal_kpi_qgis
  COMMAND ${CMAKE_COMMAND} -E tar cf
          ${PROJECT_BINARY_DIR}/qgis/gdal_kpi_qgis-${PROJECT_VERSION}-${system}.zip --format=zip
          gdal_kpi_qgis
  COMMAND_EXPAND_LISTS)
