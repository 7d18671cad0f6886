/* Copies the stations and steps of a fold. */
#include "fit/validate/fold.h"

#include "base/status.h"

#include <math.h>

static bool has_reading(const kpi_fold *fold, const kpi_readings *whole, size_t step)
{
    for (size_t i = 0; i < fold->readings.station_count; i++) {
        if (!isnan(whole->values[fold->stations[i] * whole->step_count + step]))
            return true;
    }
    return false;
}

static void keep_steps(kpi_fold *fold, const kpi_fit_input *input)
{
    kpi_readings *kept = &fold->readings;
    for (size_t i = 0; fold->reading_steps && i < kept->station_count; i++) {
        const size_t step = input->reading_steps[fold->stations[i]];
        if (i == 0 || step != fold->steps[kept->step_count - 1])
            fold->steps[kept->step_count++] = step;
        fold->reading_steps[i] = (uint32_t)kept->step_count - 1;
    }
    for (size_t step = 0; !fold->reading_steps && step < input->readings->step_count; step++) {
        if (has_reading(fold, input->readings, step))
            fold->steps[kept->step_count++] = step;
    }
}

/* Copies the chosen entries to `*room`, and moves it past them. */
static const double *pick(const double *from, const size_t *chosen, size_t count, double **room)
{
    double *to = *room;
    for (size_t i = 0; from && i < count; i++)
        to[i] = from[chosen[i]];
    *room += count;
    return from ? to : NULL;
}

static const double *pick_series(const kpi_fold *fold, const double *from, size_t steps,
                                 double **room)
{
    const double *to = *room;
    if (fold->reading_steps)
        return pick(from, fold->stations, fold->readings.station_count, room);
    for (size_t i = 0; i < fold->readings.station_count; i++)
        pick(from + fold->stations[i] * steps, fold->steps, fold->readings.step_count, room);
    return to;
}

static void pick_covariates(kpi_fold *fold, const kpi_fit_input *input, const kpi_column *columns,
                            double **room)
{
    for (size_t i = 0; i < input->covariate_count; i++) {
        const kpi_covariate *whole = &input->covariates[i];
        fold->covariates[i] = (kpi_covariate){
            .size = sizeof *whole,
            .name = whole->name,
            .varies = whole->varies,
            .values = whole->varies ? pick_series(fold, columns[i].values, columns[i].steps, room)
                                    : pick(columns[i].values, fold->stations,
                                           fold->readings.station_count, room)};
        fold->covariate_list[i] = &fold->covariates[i];
    }
}

kpi_status kpi_fold_make(kpi_fold *fold, const kpi_fit_input *input, const kpi_column *columns,
                         const int *groups, int left_out, kpi_error *error)
{
    const kpi_readings *whole = input->readings;
    const size_t most = whole->station_count;
    size_t numbers = (2 + kpi_row_length(input)) * most + whole->step_count;
    numbers += input->errors_vary ? most * kpi_row_length(input) : most;
    for (size_t i = 0; i < input->covariate_count; i++)
        numbers += most * columns[i].steps;
    *fold = (kpi_fold){.readings = {.crs = whole->crs},
                       .stations = KPI_NEW(size_t, most),
                       .steps = KPI_NEW(size_t, whole->step_count),
                       .reading_steps = input->reading_steps ? KPI_NEW(uint32_t, most) : NULL,
                       .ids = KPI_NEW(const char *, most),
                       .numbers = KPI_NEW(double, numbers)};
    if (!fold->stations || !fold->steps || !fold->ids || !fold->numbers ||
        (input->reading_steps && !fold->reading_steps))
        return KPI_NO_MEMORY(error);
    kpi_readings *kept = &fold->readings;
    for (size_t station = 0; station < most; station++) {
        if (groups[station] != left_out) {
            fold->ids[kept->station_count] = whole->ids[station];
            fold->stations[kept->station_count++] = station;
        }
    }
    keep_steps(fold, input);
    double *room = fold->numbers;
    kept->ids = fold->ids;
    kept->x = pick(whole->x, fold->stations, kept->station_count, &room);
    kept->y = pick(whole->y, fold->stations, kept->station_count, &room);
    kept->times = pick(whole->times, fold->steps, kept->step_count, &room);
    kept->values = pick_series(fold, whole->values, whole->step_count, &room);
    fold->errors = input->errors && input->errors_vary
                       ? pick_series(fold, input->errors, whole->step_count, &room)
                       : pick(input->errors, fold->stations, kept->station_count, &room);
    pick_covariates(fold, input, columns, &room);
    return KPI_OK;
}

void kpi_fold_free(kpi_fold *fold)
{
    free(fold->stations);
    free(fold->steps);
    free(fold->reading_steps);
    free(fold->ids);
    free(fold->numbers);
}
