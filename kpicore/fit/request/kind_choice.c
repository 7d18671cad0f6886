/* What the readings look like: rain, directions, concentrations, or something that stops at 0. */
#include "fit/request/kind_choice.h"

#include "base/compass_evidence.h"

#include <math.h>

/* Rain is zero at a large share of the readings. Calm winds and the rain of months are zero less
 * often, and only need a bound; a temperature that happens to be zero now and then needs none. */
#define RAIN_ZERO_SHARE 0.2
#define BOUND_ZERO_SHARE 0.05
#define FEWEST_ZEROS 3

/* Among so many zeros, one negative reading is a slip and not a sign of another variable. */
#define ZEROS_PER_SLIP 50

/* A map and its curves through time stray from the readings by less than this share of their
 * range, so readings that stay farther from 0 need no bound there. */
#define STRAY_SHARE 0.5

/* The mean of a lognormal with a spread of 1.35, at which 1 and 100 are both common, is this many
 * times its geometric mean. */
#define LOG_SKEW 2.5
#define LOG_SPAN 100

#define CELLS_LOOKED_AT 100000

static bool looks_like_directions(const kpi_readings *readings, const kpi_census *census,
                                  const uint32_t *order)
{
    const size_t steps = readings->step_count, cells = readings->station_count * steps;
    kpi_compass_evidence sums = {.lowest = census->lowest, .highest = census->highest};
    for (size_t cell = 0; cell < cells; cell += 1 + cells / CELLS_LOOKED_AT) {
        const size_t rank = cell / steps, step = cell % steps;
        const double *value = readings->values + order[rank] * steps + step;
        if (step > 0)
            kpi_compass_add(&sums, *value, value[-1]);
        if (rank > 0)
            kpi_compass_add(&sums, *value, readings->values[order[rank - 1] * steps + step]);
    }
    return kpi_compass_is_likely(&sums);
}

static bool spans_powers_of_ten(const kpi_readings *readings, const kpi_census *census)
{
    const size_t cells = readings->station_count * readings->step_count;
    double sum = 0, logs = 0, count = 0;
    if (census->lowest < 0 || census->highest < LOG_SPAN * census->lowest)
        return false;
    for (size_t cell = 0; cell < cells; cell += 1 + cells / CELLS_LOOKED_AT) {
        if (readings->values[cell] > 0) {
            sum += readings->values[cell];
            logs += log(readings->values[cell]);
            count++;
        }
    }
    return count > 0 && sum / count > LOG_SKEW * exp(logs / count);
}

static bool has_zeros(const kpi_census *census, double share)
{
    return census->zeros >= FEWEST_ZEROS &&
           (double)census->zeros >= share * (double)census->count &&
           census->negatives * ZEROS_PER_SLIP <= census->zeros;
}

static double percent_of_zeros(const kpi_census *census)
{
    return 100 * (double)census->zeros / (double)census->count;
}

static kpi_kind choose_kind(const kpi_fit_input *input, const kpi_census *census,
                            const uint32_t *order)
{
    const double bound = input->options->lower_bound;
    if (looks_like_directions(input->readings, census, order)) {
        kpi_say(input, KPI_WARNING, "kind=direction",
                "the readings look like directions, and as plain numbers halfway from 350 to 10 is "
                "south; if they are, fit them as directions");
    } else if (has_zeros(census, RAIN_ZERO_SHARE) && (isnan(bound) || bound == 0)) {
        kpi_say(input, KPI_NOTE, "kind=plain",
                "%.0f%% of the readings are exactly zero, so they are fitted as rain: bounded at "
                "zero, and dry between dry stations. They can also be fitted as plain numbers.",
                percent_of_zeros(census));
        return KPI_KIND_RAIN;
    } else if (!has_zeros(census, BOUND_ZERO_SHARE) &&
               spans_powers_of_ten(input->readings, census)) {
        kpi_say(input, KPI_WARNING, "kind=log",
                "the readings span powers of ten, so the few high ones spread far over the map; "
                "if they are concentrations, fit their logarithms");
    }
    return KPI_KIND_PLAIN;
}

static void warn_of_negatives(const kpi_fit_input *input, const kpi_census *census,
                              const char *consequence)
{
    char reading[200];
    kpi_name_reading(input->readings, census->lowest_cell, reading, sizeof reading);
    kpi_say(input, KPI_WARNING, NULL, "%zu reading%s below zero (%s), %s", census->negatives,
            census->negatives == 1 ? " is" : "s are", reading, consequence);
}

static void choose_lower_bound(const kpi_fit_input *input, const kpi_census *census,
                               kpi_nature *nature)
{
    nature->lower_bound = -INFINITY;
    if (nature->kind != KPI_KIND_PLAIN)
        return;
    if (has_zeros(census, BOUND_ZERO_SHARE) && census->negatives > 0) {
        warn_of_negatives(input, census, "so values are not bounded at zero; correct that");
    } else if (has_zeros(census, BOUND_ZERO_SHARE)) {
        nature->lower_bound = 0;
        kpi_say(input, KPI_NOTE, "min=none",
                "No reading is negative and %.0f%% are exactly zero, so values are bounded at "
                "zero. That bound can be lifted.",
                percent_of_zeros(census));
    } else if (census->lowest >= 0 &&
               census->lowest < STRAY_SHARE * (census->highest - census->lowest)) {
        nature->lower_bound = 0;
        nature->is_positive = true;
    }
}

kpi_nature kpi_choose_nature(const kpi_fit_input *input, const kpi_census *census,
                             const uint32_t *order)
{
    kpi_nature nature = {input->kind, input->options->lower_bound, input->options->upper_bound,
                         false};
    if (nature.kind == KPI_KIND_AUTO)
        nature.kind = choose_kind(input, census, order);
    if (isnan(nature.lower_bound))
        choose_lower_bound(input, census, &nature);
    if (nature.kind != KPI_KIND_RAIN)
        return nature;
    nature.lower_bound = fmax(nature.lower_bound, 0);
    if (census->negatives > 0)
        warn_of_negatives(input, census, "which rain cannot be, and counted as dry; correct that");
    return nature;
}
