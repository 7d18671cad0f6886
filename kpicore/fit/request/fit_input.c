/* Takes in a request, and talks back to whoever made it. */
#include "fit/request/fit_input.h"

#include "base/growable.h"
#include "base/plain_text.h"
#include "base/status.h"

#include <math.h>
#include <string.h>

static bool read_array(void *context, size_t step, int32_t row, int32_t column, int32_t count,
                       float *cells)
{
    (void)step;
    const kpi_array_raster *array = context;
    memcpy(cells, array->cells + (size_t)row * (size_t)array->grid.columns + column,
           (size_t)count * sizeof *cells);
    return true;
}

kpi_raster kpi_raster_of_array(const kpi_array_raster *array)
{
    return (kpi_raster){(void *)array, array->grid, read_array};
}

double kpi_height_at(const kpi_grid *grid, const float *heights, double x, double y)
{
    const kpi_array_raster array = {*grid, heights};
    const kpi_raster raster = kpi_raster_of_array(&array);
    double height;
    kpi_raster_sample(&raster, 0, x, y, &height, NULL);
    return height;
}

kpi_fit_options kpi_fit_defaults(void)
{
    return (kpi_fit_options){.method = KPI_METHOD_PATCH,
                             .fill_gaps = true,
                             .lower_bound = NAN,
                             .upper_bound = INFINITY,
                             .threads = 1};
}

kpi_fit_request kpi_plain_request(const kpi_readings *readings, const kpi_fit_options *options)
{
    return (kpi_fit_request){.size = sizeof(kpi_fit_request),
                             .readings = readings,
                             .options = options,
                             .kind = KPI_KIND_PLAIN,
                             .trend = KPI_TREND_NONE};
}

static void add_heights(kpi_fit_input *input)
{
    kpi_covariate *heights = &input->covariates[input->covariate_count++];
    *heights = (kpi_covariate){
        .size = sizeof *heights, .name = KPI_ELEVATION, .values = input->readings->heights};
    input->heights = (kpi_array_raster){input->options->heights_grid, input->options->heights};
    if (input->heights.cells)
        heights->raster = kpi_raster_of_array(&input->heights);
}

kpi_status kpi_accept_request(const kpi_fit_request *request, kpi_fit_input *input,
                              kpi_error *error)
{
    kpi_fit_request whole;
    KPI_TRY(kpi_copy_growable(&whole, sizeof whole, request, "request", error));
    if (!whole.readings || !whole.options || (whole.covariate_count > 0 && !whole.covariates))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the request needs readings, options, and the covariates that it counts");
    if ((unsigned)whole.screen > KPI_SCREEN_OFF)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the request's screen is no kpi_screen");
    *input = (kpi_fit_input){.readings = whole.readings,
                             .options = whole.options,
                             .kind = whole.kind,
                             .trend = whole.trend,
                             .starts = whole.starts,
                             .ends = whole.ends,
                             .variogram = whole.variogram,
                             .prediction = whole.prediction,
                             .reading_steps = whole.reading_steps,
                             .screen = whole.screen,
                             .suspect = whole.suspect,
                             .errors = whole.errors,
                             .errors_vary = whole.errors_vary,
                             .map_rmse = whole.map_rmse,
                             .ensemble_scores = whole.ensemble_scores,
                             .remark = whole.remark};
    if (whole.readings->heights)
        add_heights(input);
    if (whole.covariate_count > KPI_MAX_COVARIATES - input->covariate_count)
        return KPI_FAIL(error, KPI_ERR_LIMIT, "a model takes at most %d covariates; give fewer",
                        KPI_MAX_COVARIATES);
    for (size_t i = 0; i < whole.covariate_count; i++)
        KPI_TRY(kpi_copy_growable(&input->covariates[input->covariate_count++],
                                  sizeof(kpi_covariate), whole.covariates[i], "covariate", error));
    return KPI_OK;
}

void kpi_say(const kpi_fit_input *input, kpi_severity severity, const char *setting,
             const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    kpi_print_list(text, sizeof text, format, arguments);
    va_end(arguments);
    if (input->remark)
        input->remark(input->options->context, severity, text, setting);
    else if (input->options->message)
        input->options->message(input->options->context, severity, text);
}

kpi_status kpi_report_progress(const kpi_fit_options *options, double done, kpi_error *error)
{
    if (options->progress && !options->progress(options->context, done))
        return KPI_FAIL(error, KPI_ERR_CANCELLED, "the fit was cancelled");
    return KPI_OK;
}

void kpi_name_reading(const kpi_fit_input *input, size_t cell, char *text, size_t size)
{
    const kpi_readings *readings = input->readings;
    char when[48] = "";
    struct tm parts;
    if (readings->times &&
        kpi_utc((int64_t)floor(readings->times[kpi_step_of_cell(input, cell)]), &parts))
        strftime(when, sizeof when, " at %Y-%m-%dT%H:%M:%SZ", &parts);
    kpi_print(text, size, "station %.80s reads %.10g%s",
              readings->ids[cell / kpi_row_length(input)], readings->values[cell], when);
}
