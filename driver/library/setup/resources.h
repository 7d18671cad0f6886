/* Shares out the processors and the memory. */
#ifndef KPI_RESOURCES_H
#define KPI_RESOURCES_H

#include <stdbool.h>

/* Follows GDAL_NUM_THREADS, with fewer where memory is limited. False after a CE_Failure. */
bool resources_claim(int *threads);

#endif
