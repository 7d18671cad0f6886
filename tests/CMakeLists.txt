pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

# In seconds. They end a test that hangs, and leave room for a sanitizer on a busy machine.
set(unit_timeout 900)
set(e2e_timeout 1800)

add_custom_target(thread_tests) # all that a build for ThreadSanitizer needs

# unit/<part>/test_<name>.c is a cmocka program; the other files there are its part's helpers.
function(add_unit_tests part)
  file(GLOB tests CONFIGURE_DEPENDS unit/${part}/test_*.c)
  file(GLOB helpers CONFIGURE_DEPENDS unit/${part}/*.c)
  list(FILTER helpers EXCLUDE REGEX "/test_[^/]*$")
  add_custom_target(${part}_tests)
  foreach(source IN LISTS tests)
    get_filename_component(name ${source} NAME_WE)
    string(REPLACE test_ ${part}_ name ${name})
    add_executable(${name} ${source} ${helpers})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY unit)
    target_include_directories(${name} PRIVATE unit ${PROJECT_SOURCE_DIR}/kpicore)
    target_compile_definitions(${name} PRIVATE TESTS_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
    target_link_libraries(${name} PRIVATE PkgConfig::CMOCKA ${ARGN})
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES LABELS "unit;${part}" TIMEOUT ${unit_timeout})
    add_dependencies(${part}_tests ${name})
    if(name MATCHES thread)
      add_dependencies(thread_tests ${name})
    endif()
  endforeach()
endfunction()

add_unit_tests(model kpi_model)
add_unit_tests(fit kpi_fit)
target_link_options(fit_memory PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)
add_unit_tests(mesh kpi_fit)
add_unit_tests(input kpi_input)
add_unit_tests(view kpi_common)
add_unit_tests(library gdal_kpi_library m)
set_target_properties(library_threaded_calls PROPERTIES ENABLE_EXPORTS ON) # for its suppression
add_subdirectory(fuzz)

# GDAL's Python bindings may belong to another python3 than the first on PATH.
if(NOT KPI_PYTHON)
  find_program(python_on_path python3)
  foreach(candidate ${python_on_path} /usr/bin/python3)
    execute_process(COMMAND ${candidate} -c "import pytest, osgeo.gdal"
                    RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(NOT failed)
      set(KPI_PYTHON ${candidate} CACHE FILEPATH "A python3 that has pytest and GDAL's bindings")
    endif()
  endforeach()
endif()
if(NOT KPI_PYTHON)
  message(FATAL_ERROR "The tests need a python3 with pytest and GDAL's bindings. "
                      "Name one with -DKPI_PYTHON=, or build with -DBUILD_TESTING=OFF.")
endif()

set(e2e_environment KPI_BUILD_DIR=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1)
if(KPI_SANITIZE MATCHES address)
  # Python and GDAL's tools load the sanitized plugin, so they need the runtime first, and the C++
  # library with it for its exceptions. Their own leaks are not ours: see support.gdal_kpi().
  foreach(library asan stdc++)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=lib${library}.so
                    OUTPUT_VARIABLE path OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preload :${path})
  endforeach()
  string(SUBSTRING ${preload} 1 -1 preload)
  list(APPEND e2e_environment LD_PRELOAD=${preload} ASAN_OPTIONS=detect_leaks=0)
endif()

file(GLOB e2e_tests CONFIGURE_DEPENDS e2e/test_*.py)
foreach(script IN LISTS e2e_tests)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE test_ e2e_ name ${name})
  add_test(NAME ${name} COMMAND ${KPI_PYTHON} -m pytest -q -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES LABELS e2e TIMEOUT ${e2e_timeout}
                       ENVIRONMENT "${e2e_environment}")
endforeach()
