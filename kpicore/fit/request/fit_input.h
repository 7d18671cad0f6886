/* A request, as the stages see it: at today's size, and with the heights as one covariate. */
#ifndef KPI_FIT_INPUT_H
#define KPI_FIT_INPUT_H

#include "base/platform.h"
#include "kpi_fit.h"
#include "model/kinds.h"

typedef struct {
    kpi_grid grid;
    const float *cells; /* row by row from the top */
} kpi_array_raster;

/* `array` must outlive the result. */
kpi_raster kpi_raster_of_array(const kpi_array_raster *array);

typedef struct {
    const kpi_readings *readings;
    const kpi_fit_options *options;
    kpi_kind kind;
    kpi_trend trend;
    const double *starts, *ends;   /* of the steps' periods; NULL for instants */
    const uint32_t *reading_steps; /* NULL unless the readings are a list */
    size_t covariate_count;
    kpi_covariate covariates[KPI_MAX_COVARIATES];
    void (*remark)(void *context, kpi_severity severity, const char *text, const char *setting);
    void (*variogram)(void *context, const kpi_lag *lags, size_t count);
    void (*prediction)(void *context, const kpi_miss *left_out, double level);
    kpi_screen screen;
    void (*suspect)(void *context, const kpi_miss *suspect, const char *reason);
    const double *errors;
    bool errors_vary;
    double *map_rmse;
    kpi_ensemble_scores *ensemble_scores;
    kpi_array_raster heights;
} kpi_fit_input;

/* How many values a station has: one for each step, or just one in a list. */
static inline size_t kpi_row_length(const kpi_fit_input *input)
{
    return input->reading_steps ? 1 : input->readings->step_count;
}

static inline size_t kpi_step_of_cell(const kpi_fit_input *input, size_t cell)
{
    return input->reading_steps ? input->reading_steps[cell] : cell % input->readings->step_count;
}

/* 0 where none is stated. */
static inline double kpi_stated_error(const kpi_fit_input *input, size_t cell)
{
    return input->errors
               ? fmax(input->errors[input->errors_vary ? cell : cell / kpi_row_length(input)], 0)
               : 0;
}

/* `input` points into itself, and must stay where it is. */
kpi_status kpi_accept_request(const kpi_fit_request *request, kpi_fit_input *input,
                              kpi_error *error);

/* The request that the released functions stand for. */
kpi_fit_request kpi_plain_request(const kpi_readings *readings, const kpi_fit_options *options);

/* `setting` may be NULL; see kpi_fit_request. */
void kpi_say(const kpi_fit_input *input, kpi_severity severity, const char *setting,
             const char *format, ...) KPI_PRINTF(4, 5);

kpi_status kpi_report_progress(const kpi_fit_options *options, double done, kpi_error *error);

/* "station A reads 25 at 2024-03-14T12:00:00Z", for a cell of the readings' values. */
void kpi_name_reading(const kpi_fit_input *input, size_t cell, char *text, size_t size);

#endif
