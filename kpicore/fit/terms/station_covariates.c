/* Samples the covariates' rasters at the stations, and deals with holes in those that vary. */
#include "fit/terms/station_covariates.h"

#include "base/status.h"
#include "fit/gaps/gaps.h"

#include <string.h>

static kpi_status read_step(const kpi_fit_input *input, const kpi_covariate *covariate, size_t step,
                            kpi_column *column, kpi_error *error)
{
    const kpi_readings *readings = input->readings;
    for (size_t station = 0; station < readings->station_count; station++) {
        const size_t cell = station * column->steps + step;
        const size_t band = covariate->varies ? kpi_step_of_cell(input, cell) : 0;
        double *value = &column->values[cell];
        *value = covariate->values ? covariate->values[cell] : NAN;
        if (isnan(*value) && covariate->raster.read &&
            kpi_raster_sample(&covariate->raster, band, readings->x[station], readings->y[station],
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

kpi_status kpi_gather_covariates(const kpi_fit_input *input, kpi_column *columns, kpi_error *error)
{
    for (size_t i = 0; i < input->covariate_count; i++) {
        const kpi_covariate *covariate = &input->covariates[i];
        const size_t steps = covariate->varies ? kpi_row_length(input) : 1;
        columns[i] = (kpi_column){
            kpi_allocate(input->readings->station_count * steps, sizeof(double)), steps};
        if (!columns[i].values)
            return KPI_NO_MEMORY(error);
        for (size_t step = 0; step < steps; step++)
            KPI_TRY(read_step(input, covariate, step, &columns[i], error));
    }
    return KPI_OK;
}

bool kpi_column_serves(const kpi_column *column, const kpi_readings *readings, size_t step)
{
    for (size_t station = 0; station < readings->station_count; station++) {
        if (!isnan(kpi_column_at(column, station, step)) &&
            !isnan(readings->values[station * readings->step_count + step]))
            return true;
    }
    return false;
}

/* Returns whether any step that the covariate serves has a hole. It empties the other steps. */
static bool find_holes(kpi_column *column, kpi_kept_readings *kept, size_t *lost)
{
    const kpi_readings *readings = &kept->readings;
    const size_t steps = readings->step_count, cells = readings->station_count * steps;
    bool any = false;
    for (size_t step = 0; step < steps; step++) {
        const bool serves = kpi_column_serves(column, readings, step);
        for (size_t cell = step; cell < cells; cell += steps) {
            if (!serves) {
                column->values[cell] = NAN;
            } else if (isnan(column->values[cell])) {
                any = true;
                *lost += !isnan(kept->own_values[cell]);
                kept->own_values[cell] = NAN;
            }
        }
    }
    return any;
}

/* Kriged like the gaps of the readings, the holes add nothing to a slope and take nothing away. */
static kpi_status fill_holes(const kpi_process *process, const kpi_readings *readings,
                             kpi_column *column, kpi_error *error)
{
    const size_t steps = column->steps, cells = readings->station_count * steps;
    double *filled = KPI_NEW(double, cells);
    const kpi_series series = {steps, NULL, column->values};
    const kpi_joint_model model = {.passing = process, .has_lasting = true};
    const kpi_status status =
        filled ? kpi_fill_gaps(&model, &series, filled, NULL, error) : KPI_NO_MEMORY(error);
    for (size_t step = 0; status == KPI_OK && step < steps; step++) {
        const bool serves = kpi_column_serves(column, readings, step);
        for (size_t cell = step; serves && cell < cells; cell += steps)
            column->values[cell] = filled[cell];
    }
    free(filled);
    return status;
}

kpi_status kpi_leave_out_holes(const kpi_process *process, kpi_column *column,
                               kpi_kept_readings *kept, size_t *lost, kpi_error *error)
{
    const size_t cells = kept->readings.station_count * kept->readings.step_count;
    size_t cell = 0;
    while (cell < cells && !isnan(column->values[cell]))
        cell++;
    if (cell == cells)
        return KPI_OK;
    if (!kept->own_values) {
        if (!(kept->own_values = KPI_NEW(double, cells)))
            return KPI_NO_MEMORY(error);
        kept->readings.values =
            memcpy(kept->own_values, kept->readings.values, cells * sizeof(double));
    }
    return find_holes(column, kept, lost) ? fill_holes(process, &kept->readings, column, error)
                                          : KPI_OK;
}
