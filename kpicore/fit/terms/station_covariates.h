/* Each covariate's value at each station, from its column or else from its raster. */
#ifndef KPI_STATION_COVARIATES_H
#define KPI_STATION_COVARIATES_H

#include "fit/network/network.h"
#include "fit/request/fit_input.h"

/* A number for each station, or for each station and step. */
typedef struct {
    double *values; /* [station * steps + step]; NaN only throughout a step that has none */
    size_t steps;   /* 1 unless it varies in time */
} kpi_column;

static inline double kpi_column_at(const kpi_column *column, size_t station, size_t step)
{
    return column->values[station * column->steps + (column->steps > 1 ? step : 0)];
}

/* Fills a column for each covariate. Their values can be freed whatever the result. */
kpi_status kpi_gather_covariates(const kpi_fit_input *input, const kpi_network *network,
                                 kpi_column *columns, kpi_error *error);

#endif
