/* Checks the readings, the options and the covariates. */
#include "fit/request/input_checks.h"

#include "base/plain_text.h"
#include "base/status.h"
#include "format/file_checks.h"
#include "model/outline.h"
#include "time/time_axis.h"

#include <math.h>
#include <string.h>
#include <time.h>

#define LARGEST_VALUE 1e30 /* leaves single precision room for derivatives */
#define MOST_DENSITY 20

static kpi_status check_list(const kpi_fit_input *input, kpi_error *error)
{
    const kpi_readings *readings = input->readings;
    if (readings->station_count > KPI_MAX_LISTED || readings->step_count > KPI_MAX_STEPS)
        return KPI_FAIL(error, KPI_ERR_LIMIT,
                        "a list takes at most %d readings and %d steps; fit shorter periods",
                        KPI_MAX_LISTED, KPI_MAX_STEPS);
    for (size_t i = 0; i < readings->station_count; i++) {
        const uint32_t step = input->reading_steps[i];
        if (!readings->times || step >= readings->step_count ||
            (i > 0 && step < input->reading_steps[i - 1]))
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "reading %zu of the list is at no step with a time, or at an earlier "
                            "one than the reading before it",
                            i + 1);
    }
    if (input->options->method == KPI_METHOD_MESH)
        return KPI_FAIL_OVER(error, KPI_ERR_ARGUMENT, "method=patch",
                             "the mesh method needs stations that stay; use the other method");
    return KPI_OK;
}

static kpi_status check_counts(const kpi_fit_input *input, kpi_error *error)
{
    const kpi_readings *readings = input->readings;
    const size_t stations = readings->station_count, steps = readings->step_count;
    if (stations < KPI_MIN_STATIONS)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "too few stations: %zu with readings and a place of their own, and a map "
                        "needs at least %d; add stations",
                        stations, KPI_MIN_STATIONS);
    if (input->reading_steps)
        KPI_TRY(check_list(input, error));
    else if (stations > KPI_MAX_STATIONS || steps > KPI_MAX_STEPS ||
             (uint64_t)stations * steps > KPI_MAX_CELLS)
        return KPI_FAIL(
            error, KPI_ERR_LIMIT,
            "%zu stations x %zu steps is beyond the limits of %d stations, %d steps and "
            "%d in product; fit smaller regions or periods",
            stations, steps, KPI_MAX_STATIONS, KPI_MAX_STEPS, KPI_MAX_CELLS);
    if (steps == 0 || !readings->ids || !readings->x || !readings->y || !readings->values ||
        !readings->crs || (!readings->times && steps > 1))
        return KPI_FAIL(
            error, KPI_ERR_ARGUMENT,
            "the readings need ids, positions, values, a CRS, and times for their steps");
    return KPI_OK;
}

static kpi_status check_stations_and_times(const kpi_readings *readings, kpi_error *error)
{
    for (size_t i = 0; i < readings->station_count; i++) {
        if (!readings->ids[i])
            return KPI_FAIL(error, KPI_ERR_ARGUMENT, "station number %zu has no id", i + 1);
        if (!kpi_is_coordinate(readings->x[i]) || !kpi_is_coordinate(readings->y[i]))
            return KPI_FAIL(error, KPI_ERR_DATA, "station %.80s has no usable position; correct it",
                            readings->ids[i]);
    }
    const double *times = readings->times;
    for (size_t k = 0; times && k < readings->step_count; k++) {
        if (!(times[k] >= KPI_MIN_TIME && times[k] < KPI_MAX_TIME + 1) ||
            (k > 0 && times[k] <= times[k - 1]))
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "the time of step %zu is not after the one before, or not within the "
                            "years 1 to 9999",
                            k + 1);
    }
    return KPI_OK;
}

static kpi_status check_options(const kpi_fit_options *options, kpi_error *error)
{
    if ((unsigned)options->method > KPI_METHOD_MESH)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "there is no method %d", (int)options->method);
    if (!kpi_border_is_valid(&options->border))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the border needs rings of three or more finite vertices");
    if (kpi_border_vertices(&options->border) > KPI_MAX_BORDER_VERTICES)
        return KPI_FAIL(error, KPI_ERR_LIMIT, "the border has more than %d vertices; simplify it",
                        KPI_MAX_BORDER_VERTICES);
    if (!kpi_grid_is_valid(&options->grid, KPI_MAX_RASTER_SIDE))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a grid needs positive cell sizes, and 1 to %d cells a side",
                        KPI_MAX_RASTER_SIDE);
    if (!(options->density >= 0 && options->density <= MOST_DENSITY))
        return KPI_FAIL_OVER(error, KPI_ERR_ARGUMENT, "density",
                             "the density is %g; choose one above 0, up to %d", options->density,
                             MOST_DENSITY);
    if (options->lower_bound > options->upper_bound)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the lower bound %g is above the upper bound %g; swap them",
                        options->lower_bound, options->upper_bound);
    for (const char *const *item = options->metadata; item && *item; item++) {
        if (**item == '=' || !strchr(*item, '='))
            return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the metadata item \"%.80s\" is not KEY=value",
                            *item);
    }
    return KPI_OK;
}

static kpi_status check_covariate(const kpi_fit_input *input, size_t index, kpi_error *error)
{
    const kpi_covariate *covariate = &input->covariates[index];
    const char *name = covariate->name ? covariate->name : "";
    if (!kpi_is_layer_name(name))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a covariate cannot be called \"%.80s\"; use 1 to %d letters, digits and _",
                        name, KPI_MAX_COVARIATE_NAME);
    for (size_t before = 0; before < index; before++) {
        if (strcmp(name, input->covariates[before].name) == 0)
            return KPI_FAIL(error, KPI_ERR_ARGUMENT, "two covariates are called %s; rename one",
                            name);
    }
    if (!covariate->values && !covariate->raster.read)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the covariate %s needs values or a raster", name);
    if (covariate->raster.read && !kpi_grid_is_valid(&covariate->raster.grid, KPI_MAX_HEIGHTS_SIDE))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the raster of %s needs positive cell sizes, and 1 to %d cells a side",
                        name, KPI_MAX_HEIGHTS_SIDE);
    return KPI_OK;
}

static kpi_status check_model(const kpi_fit_input *input, kpi_error *error)
{
    if ((unsigned)input->kind >= KPI_KIND_END || (unsigned)input->trend > KPI_TREND_LINEAR)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "there is no kind %d, or no trend %d",
                        (int)input->kind, (int)input->trend);
    const kpi_readings *readings = input->readings;
    if ((input->starts || input->ends) &&
        !(input->starts && input->ends && readings->times &&
          kpi_periods_are_valid(readings->times, input->starts, input->ends, readings->step_count)))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "each step's period needs a start and a later end, around its time, and "
                        "must not overlap the next");
    for (size_t i = 0; i < input->covariate_count; i++)
        KPI_TRY(check_covariate(input, i, error));
    return KPI_OK;
}

static kpi_status check_reading(const kpi_fit_input *input, size_t cell, kpi_error *error)
{
    const kpi_fit_options *options = input->options;
    const kpi_kind_traits *kind = kpi_traits_of_kind(input->kind);
    const double value = input->readings->values[cell];
    const char *setting = NULL;
    char reading[200], cause[160];
    if (fabs(value) > LARGEST_VALUE) {
        kpi_print(cause, sizeof cause,
                  "too large to be a reading; remove it, or rescale the values");
    } else if (value < options->lower_bound) {
        kpi_print(cause, sizeof cause,
                  "below the minimum %.10g; remove the reading, or lower that bound",
                  options->lower_bound);
        setting = "min";
    } else if (value > options->upper_bound) {
        kpi_print(cause, sizeof cause,
                  "above the maximum %.10g; remove the reading, or raise that bound",
                  options->upper_bound);
        setting = "max";
    } else if (kind->refusal && (value < kind->least_reading || value > kind->most_reading)) {
        kpi_print(cause, sizeof cause, "%s", kind->refusal);
        setting = kind->refusal_setting;
    } else {
        return KPI_OK;
    }
    kpi_name_reading(input, cell, reading, sizeof reading);
    return KPI_FAIL_OVER(error, KPI_ERR_DATA, setting, "%s, %s", reading, cause);
}

static kpi_status count_reading(const kpi_fit_input *input, size_t cell, kpi_reading_stats *stats,
                                kpi_error *error)
{
    const double value = input->readings->values[cell];
    if (value < stats->lowest || value > stats->highest)
        KPI_TRY(check_reading(input, cell, error));
    if (value < stats->lowest) {
        stats->lowest = value;
        stats->lowest_cell = cell;
    }
    stats->highest = value > stats->highest ? value : stats->highest;
    stats->count++;
    stats->zeros += value == 0;
    stats->negatives += value < 0;
    return KPI_OK;
}

static kpi_status scan_values(const kpi_fit_input *input, bool *has_reading,
                              kpi_reading_stats *stats, kpi_error *error)
{
    const kpi_readings *readings = input->readings;
    for (size_t station = 0, cell = 0; station < readings->station_count; station++) {
        const size_t before = stats->count;
        for (; cell < (station + 1) * kpi_row_length(input); cell++) {
            if (isnan(readings->values[cell]))
                continue;
            KPI_TRY(count_reading(input, cell, stats, error));
            has_reading[kpi_step_of_cell(input, cell)] = true;
        }
        if (stats->count == before)
            return KPI_FAIL(error, KPI_ERR_ARGUMENT, "station %.80s has no reading; leave it out",
                            readings->ids[station]);
    }
    for (size_t step = 0; step < readings->step_count; step++) {
        if (!has_reading[step])
            return KPI_FAIL(error, KPI_ERR_ARGUMENT, "step %zu has no reading; leave it out",
                            step + 1);
    }
    return KPI_OK;
}

static kpi_status check_errors(const kpi_fit_input *input, kpi_error *error)
{
    const size_t row = kpi_row_length(input), cells = input->readings->station_count * row;
    if (input->errors && input->reading_steps)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "errors cannot be stated for sensors that move or places that are read "
                        "once; fit without them, or one time at a time");
    for (size_t cell = 0; input->errors && cell < cells; cell++) {
        const double stated = input->errors[input->errors_vary ? cell : cell / row];
        if (isnan(input->readings->values[cell]) || !(stated < 0 || stated > LARGEST_VALUE))
            continue;
        char reading[200];
        kpi_name_reading(input, cell, reading, sizeof reading);
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "%s with a standard error of %.10g, which cannot be; correct it, or leave "
                        "it empty",
                        reading, stated);
    }
    return KPI_OK;
}

kpi_status kpi_check_input(const kpi_fit_input *input, kpi_reading_stats *stats, kpi_error *error)
{
    KPI_TRY(check_counts(input, error));
    KPI_TRY(check_stations_and_times(input->readings, error));
    KPI_TRY(check_options(input->options, error));
    KPI_TRY(check_model(input, error));
    KPI_TRY(check_errors(input, error));
    *stats = (kpi_reading_stats){.lowest = INFINITY, .highest = -INFINITY};
    bool *has_reading = KPI_NEW(bool, input->readings->step_count);
    const kpi_status status =
        has_reading ? scan_values(input, has_reading, stats, error) : KPI_NO_MEMORY(error);
    free(has_reading);
    return status;
}
