/* Refuses what cannot be fitted, and settles the bounds. */
#include "base/status.h"
#include "evaluate/outline.h"
#include "fit/fit_state.h"
#include "format/model_file.h"

#include <string.h>
#include <time.h>

#define LARGEST_VALUE 1e30 /* leaves single precision room for derivatives */
#define MOST_DENSITY 20

/* Rain is zero at most readings; a temperature that happens to be zero now and then is not. */
#define ZERO_SHARE 0.05
#define FEWEST_ZEROS 3

static kpi_status check_counts(const kpi_readings *readings, kpi_error *error)
{
    const size_t stations = readings->station_count, steps = readings->step_count;
    if (stations < KPI_MIN_STATIONS)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "too few stations: %zu with readings and a place of their own, and a map "
                        "needs at least %d; add stations",
                        stations, KPI_MIN_STATIONS);
    if (stations > KPI_MAX_STATIONS || steps > KPI_MAX_STEPS ||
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
        if (readings->heights && !kpi_is_coordinate(readings->heights[i]))
            return KPI_FAIL(error, KPI_ERR_DATA,
                            "station %.80s has no height; give it one, or fit without elevation",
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
    if (!kpi_grid_is_valid(&options->grid, KPI_MAX_RASTER_SIDE) ||
        (options->heights && !kpi_grid_is_valid(&options->heights_grid, KPI_MAX_HEIGHTS_SIDE)))
        return KPI_FAIL(
            error, KPI_ERR_ARGUMENT,
            "a grid needs positive cell sizes, and 1 to %d cells a side (%d for heights)",
            KPI_MAX_RASTER_SIDE, KPI_MAX_HEIGHTS_SIDE);
    if (!(options->density >= 0 && options->density <= MOST_DENSITY))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the density is %g; choose one above 0, up to %d",
                        options->density, MOST_DENSITY);
    if (isnan(options->upper_bound) || options->lower_bound > options->upper_bound)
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

static kpi_status refuse_reading(const kpi_readings *readings, const kpi_fit_options *options,
                                 size_t station, size_t step, kpi_error *error)
{
    const double value = readings->values[station * readings->step_count + step];
    char when[48] = "", cause[96];
    if (readings->times) {
        struct tm parts;
        if (kpi_utc((int64_t)floor(readings->times[step]), &parts))
            strftime(when, sizeof when, " at %Y-%m-%dT%H:%M:%SZ", &parts);
    }
    if (fabs(value) > LARGEST_VALUE)
        kpi_print(cause, sizeof cause, "too large to be a reading; rescale the values");
    else if (value < options->lower_bound)
        kpi_print(cause, sizeof cause, "below the minimum %.10g; lower that bound",
                  options->lower_bound);
    else
        kpi_print(cause, sizeof cause, "above the maximum %.10g; raise that bound",
                  options->upper_bound);
    return KPI_FAIL(error, KPI_ERR_DATA, "station %.80s reads %.10g%s, %s, or remove the reading",
                    readings->ids[station], value, when, cause);
}

static kpi_status scan_values(const kpi_readings *readings, const kpi_fit_options *options,
                              bool *has_reading, kpi_extremes *extremes, size_t *zeros,
                              kpi_error *error)
{
    const double *value = readings->values;
    for (size_t station = 0; station < readings->station_count; station++) {
        const size_t before = extremes->count;
        for (size_t step = 0; step < readings->step_count; step++, value++) {
            if (isnan(*value))
                continue;
            if (fabs(*value) > LARGEST_VALUE || *value < options->lower_bound ||
                *value > options->upper_bound)
                return refuse_reading(readings, options, station, step, error);
            extremes->lowest = *value < extremes->lowest ? *value : extremes->lowest;
            extremes->highest = *value > extremes->highest ? *value : extremes->highest;
            extremes->count++;
            *zeros += *value == 0;
            has_reading[step] = true;
        }
        if (extremes->count == before)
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

kpi_status kpi_check_input(const kpi_readings *readings, const kpi_fit_options *options,
                           kpi_extremes *extremes, kpi_error *error)
{
    KPI_TRY(check_counts(readings, error));
    KPI_TRY(check_stations_and_times(readings, error));
    KPI_TRY(check_options(options, error));
    *extremes = (kpi_extremes){INFINITY, -INFINITY, options->lower_bound, options->upper_bound, 0};
    size_t zeros = 0;
    bool *has_reading = KPI_NEW(bool, readings->step_count);
    const kpi_status status =
        has_reading ? scan_values(readings, options, has_reading, extremes, &zeros, error)
                    : KPI_NO_MEMORY(error);
    free(has_reading);
    KPI_TRY(status);
    if (isnan(options->lower_bound)) {
        const double share = (double)zeros / (double)extremes->count;
        const bool bounded = extremes->lowest == 0 && zeros >= FEWEST_ZEROS && share >= ZERO_SHARE;
        extremes->lower_bound = bounded ? 0 : -INFINITY;
        if (bounded)
            kpi_say(options, KPI_NOTE,
                    "No reading is negative and %.0f%% are exactly zero, so values are bounded at "
                    "zero; -min none lifts that.",
                    100 * share);
    }
    return KPI_OK;
}
