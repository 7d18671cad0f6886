/* Each covariate's value at each station, from its column or else from its raster. */
#ifndef KPI_STATION_COVARIATES_H
#define KPI_STATION_COVARIATES_H

#include "fit/network/network.h"
#include "fit/request/fit_input.h"

/* A number for each station, or for each station and step. */
typedef struct {
    double *values; /* [station * steps + step]; NaN where one that varies has none */
    size_t steps;   /* 1 unless it varies in time */
} kpi_column;

static inline double kpi_column_at(const kpi_column *column, size_t station, size_t step)
{
    return column->values[station * column->steps + (column->steps > 1 ? step : 0)];
}

/* Fills a column for each covariate. Their values can be freed whatever the result. */
kpi_status kpi_gather_covariates(const kpi_fit_input *input, kpi_column *columns, kpi_error *error);

/* Whether it has a value for any of the step's readings. */
bool kpi_column_serves(const kpi_column *column, const kpi_readings *readings, size_t step);

typedef struct {
    kpi_readings readings;
    double *own_values; /* for free(), where they are no longer the input's */
} kpi_kept_readings;

/* For a covariate that varies. A reading without it would pass the covariate's whole effect on to
 * the map around, so it becomes a gap, and counts in `lost`. Afterwards the column is NaN only
 * throughout the steps that it does not serve. */
kpi_status kpi_leave_out_holes(const kpi_process *process, kpi_column *column,
                               kpi_kept_readings *kept, size_t *lost, kpi_error *error);

#endif
