file(GLOB_RECURSE input_sources CONFIGURE_DEPENDS *.c)

# The providers' layouts are text files, whose bytes are compiled in.
file(GLOB providers CONFIGURE_DEPENDS layouts/providers/*.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${providers})
foreach(provider IN LISTS providers)
  get_filename_component(name ${provider} NAME_WE)
  file(READ ${provider} bytes HEX)
  string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
  string(APPEND provider_rows "    {\"${name}\", (const char[]){${bytes} 0}},\n")
endforeach()
configure_file(layouts/providers.c.in providers.c @ONLY)

add_library(kpi_input STATIC ${input_sources} ${CMAKE_CURRENT_BINARY_DIR}/providers.c)
find_package(Iconv REQUIRED) # part of the C library on Linux
target_link_libraries(kpi_input PUBLIC kpi_common Iconv::Iconv)
