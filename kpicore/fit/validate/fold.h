/* The readings that remain when some stations are left out. */
#ifndef KPI_FOLD_H
#define KPI_FOLD_H

#include "kpi_fit.h"

typedef struct {
    kpi_readings readings;
    size_t *stations, *steps; /* their numbers in the whole; a step left empty is dropped */
    const char **ids;
    double *numbers;
} kpi_fold;

/* Keeps the stations whose entry in `groups` is not `left_out`. `fold` can be freed whatever the
 * result. */
kpi_status kpi_fold_make(kpi_fold *fold, const kpi_readings *whole, const int *groups, int left_out,
                         kpi_error *error);
void kpi_fold_free(kpi_fold *fold);

#endif
