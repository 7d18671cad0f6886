# Built on its own, against the installed library.
cmake_minimum_required(VERSION 3.18)
project(point_series LANGUAGES C)

find_package(kpicore 0.1 REQUIRED)
add_executable(point_series point_series.c)
target_link_libraries(point_series PRIVATE kpicore::kpicore)
