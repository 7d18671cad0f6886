/* Samples the covariates' rasters at the stations, and mends holes in those that vary in time. */
#include "fit/terms/station_covariates.h"

#include "base/status.h"

#include <string.h>

static kpi_status read_step(const kpi_readings *readings, const kpi_covariate *covariate,
                            size_t step, kpi_column *column, kpi_error *error)
{
    for (size_t station = 0; station < readings->station_count; station++) {
        const size_t cell = station * column->steps + step;
        double *value = &column->values[cell];
        *value = covariate->values ? covariate->values[cell] : NAN;
        if (isnan(*value) && covariate->raster.read &&
            kpi_raster_sample(&covariate->raster, step, readings->x[station], readings->y[station],
                              value, NULL) != KPI_OK)
            return KPI_FAIL(error, KPI_ERR_IO, "cannot read the covariate %s; check its raster",
                            covariate->name);
        if (fabs(*value) <= 1e15 || (isnan(*value) && covariate->varies))
            continue;
        if (strcmp(covariate->name, KPI_ELEVATION) == 0)
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "station %.80s has no height; give it one, or fit without elevation",
                            readings->ids[station]);
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "station %.80s has no usable value of the covariate %s; give it one, or "
                        "fit without that covariate",
                        readings->ids[station], covariate->name);
    }
    return KPI_OK;
}

/* A station that lacks a value takes that of the nearest which has one. */
static void mend_step(const kpi_network *network, size_t step, kpi_column *column, double *known)
{
    bool any = false;
    for (size_t station = 0; station < network->count; station++) {
        known[station] = kpi_column_at(column, station, step);
        any |= !isnan(known[station]);
    }
    for (size_t station = 0; any && station < network->count; station++) {
        const kpi_exclusion unknown = {station, known, 1};
        kpi_neighbour nearest;
        if (isnan(known[station]) &&
            kpi_tree_nearest(&network->tree, &network->places[station], &unknown, 1, &nearest))
            column->values[station * column->steps + step] = known[nearest.index];
    }
}

kpi_status kpi_gather_covariates(const kpi_fit_input *input, const kpi_network *network,
                                 kpi_column *columns, kpi_error *error)
{
    double *known = KPI_NEW(double, network->count);
    kpi_status status = known ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t i = 0; status == KPI_OK && i < input->covariate_count; i++) {
        const kpi_covariate *covariate = &input->covariates[i];
        const size_t steps = covariate->varies ? input->readings->step_count : 1;
        columns[i] = (kpi_column){kpi_allocate(network->count * steps, sizeof(double)), steps};
        if (!columns[i].values)
            status = KPI_NO_MEMORY(error);
        for (size_t step = 0; status == KPI_OK && step < steps; step++) {
            status = read_step(input->readings, covariate, step, &columns[i], error);
            if (status == KPI_OK && covariate->varies)
                mend_step(network, step, &columns[i], known);
        }
    }
    free(known);
    return status;
}
