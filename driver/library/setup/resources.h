/* Shares out the processors and the memory. */
#ifndef KPI_RESOURCES_H
#define KPI_RESOURCES_H

#include <stdbool.h>
#include <stddef.h>

/* OpenBLAS's 128 MiB, and some for what is allocated just before it. */
#define RESOURCES_BLAS_BUFFER ((size_t)144 << 20)

/* Follows GDAL_NUM_THREADS, with fewer where memory is limited. False after a CE_Failure. */
bool resources_claim(int *threads);

#endif
