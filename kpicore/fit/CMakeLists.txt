pkg_check_modules(GEOMETRY REQUIRED IMPORTED_TARGET GLOBAL geos proj)

# Any CBLAS and LAPACKE serve. The generic names come first, since with those the system can
# exchange the implementation later.
find_path(KPI_CBLAS_INCLUDE_DIR cblas.h PATH_SUFFIXES openblas REQUIRED)
find_path(KPI_LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke REQUIRED)
find_library(KPI_CBLAS_LIBRARY NAMES cblas blas openblas REQUIRED)
find_library(KPI_LAPACKE_LIBRARY NAMES lapacke openblas REQUIRED)

add_library(kpi_fit_libraries INTERFACE)
target_include_directories(kpi_fit_libraries SYSTEM INTERFACE
                           ${KPI_CBLAS_INCLUDE_DIR} ${KPI_LAPACKE_INCLUDE_DIR})
target_link_libraries(kpi_fit_libraries INTERFACE
                      PkgConfig::GEOMETRY ${KPI_LAPACKE_LIBRARY} ${KPI_CBLAS_LIBRARY})

file(GLOB_RECURSE fit_sources CONFIGURE_DEPENDS *.c)
add_library(kpi_fit STATIC ${fit_sources})
target_link_libraries(kpi_fit PUBLIC kpi_model kpi_fit_libraries)
target_compile_definitions(kpi_fit PRIVATE KPI_BUILDING_SHARED)
