/* Spreads independent items over threads. Results never depend on how many there are. */
#ifndef KPI_PARALLEL_H
#define KPI_PARALLEL_H

#include "kpi.h"

#define KPI_MAX_THREADS 64

typedef kpi_status (*kpi_item_work)(void *context, size_t item, kpi_error *error);

/* Stops at the first failure, and reports it. */
kpi_status kpi_parallel(int threads, size_t item_count, kpi_item_work work, void *context,
                        kpi_error *error);

#endif
