file(GLOB_RECURSE input_sources CONFIGURE_DEPENDS *.c)
add_library(kpi_input STATIC ${input_sources})
find_package(Iconv REQUIRED) # part of the C library on Linux
target_link_libraries(kpi_input PUBLIC kpi_common Iconv::Iconv)
