/* Refuses what cannot be fitted, and counts the readings. */
#ifndef KPI_INPUT_CHECKS_H
#define KPI_INPUT_CHECKS_H

#include "fit/request/fit_input.h"

typedef struct {
    double lowest, highest;
    size_t count, zeros, negatives;
    size_t lowest_cell; /* of the readings' values */
} kpi_reading_stats;

kpi_status kpi_check_input(const kpi_fit_input *input, kpi_reading_stats *stats, kpi_error *error);

#endif
