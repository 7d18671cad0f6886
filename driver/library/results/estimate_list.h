/* Readings that kpicore hands back one by one, with their estimates: left-out ones, or suspects. */
#ifndef KPI_ESTIMATE_LIST_H
#define KPI_ESTIMATE_LIST_H

#include "kpi_fit.h"
#include "library/results/result.h"

typedef struct {
    kpi_miss reading;
    const char *reason; /* of a suspect; kpicore's, which lasts */
} listed_reading;

/* Starts zeroed. `rows` is for VSIFree(). */
typedef struct {
    listed_reading *rows;
    size_t count, capacity;
    bool ran_out; /* of memory */
} estimate_list;

void estimate_list_add(estimate_list *list, const kpi_miss *reading, const char *reason);

/* Sorts the list, and adds it as the table `name`: station, time, value, estimate, and the reason
 * or else stddev. False after a CE_Failure. */
bool estimate_list_tabulate(estimate_list *list, const kpi_readings *readings, const char *name,
                            bool has_reasons, GDALKPIResult *result);

#endif
