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

/* Readings pile up at a limit if it has this share of them, from several stations, and so many
 * times as many as the next value has. */
#define PILE_SHARE 0.01
#define PILE_RATIO 2
#define FEWEST_PILED 5
#define FEWEST_PILING_STATIONS 3

/* Amounts have a skewness of at least this, beyond chance, and come within a standard deviation of
 * 0. Temperatures that merely stay above freezing are not skewed. */
#define AMOUNT_SKEWNESS 0.5

#define CELLS_LOOKED_AT 100000

static bool looks_like_directions(const kpi_readings *readings, const kpi_reading_stats *stats,
                                  const uint32_t *order)
{
    const size_t steps = readings->step_count, cells = readings->station_count * steps;
    kpi_compass_evidence sums = {.lowest = stats->lowest, .highest = stats->highest};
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

static bool spans_powers_of_ten(const kpi_readings *readings, const kpi_reading_stats *stats)
{
    const size_t cells = readings->station_count * readings->step_count;
    double sum = 0, logs = 0, count = 0;
    if (stats->lowest < 0 || stats->highest < LOG_SPAN * stats->lowest)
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

static bool has_zeros(const kpi_reading_stats *stats, double share)
{
    return stats->zeros >= FEWEST_ZEROS && (double)stats->zeros >= share * (double)stats->count &&
           stats->negatives * ZEROS_PER_SLIP <= stats->zeros;
}

static double percent_of_zeros(const kpi_reading_stats *stats)
{
    return 100 * (double)stats->zeros / (double)stats->count;
}

static kpi_kind choose_kind(const kpi_fit_input *input, const kpi_reading_stats *stats,
                            const uint32_t *order)
{
    const double bound = input->options->lower_bound;
    if (looks_like_directions(input->readings, stats, order)) {
        kpi_say(input, KPI_WARNING, "kind=direction",
                "the readings look like directions, and as plain numbers halfway from 350 to 10 is "
                "south; if they are, fit them as directions");
    } else if (has_zeros(stats, RAIN_ZERO_SHARE) && (isnan(bound) || bound == 0)) {
        kpi_say(input, KPI_NOTE, "kind=plain",
                "%.0f%% of the readings are exactly zero, so they are fitted as rain: bounded at "
                "zero, and dry between dry stations. They can also be fitted as plain numbers.",
                percent_of_zeros(stats));
        return KPI_KIND_RAIN;
    } else if (!has_zeros(stats, BOUND_ZERO_SHARE) && spans_powers_of_ten(input->readings, stats)) {
        kpi_say(input, KPI_WARNING, "kind=log",
                "the readings span powers of ten, so the few high ones spread far over the map; "
                "if they are concentrations, fit their logarithms");
    }
    return KPI_KIND_PLAIN;
}

static void warn_of_negatives(const kpi_fit_input *input, const kpi_reading_stats *stats,
                              const char *consequence)
{
    char reading[200];
    kpi_name_reading(input, stats->lowest_cell, reading, sizeof reading);
    kpi_say(input, KPI_WARNING, NULL, "%zu reading%s below zero (%s), %s", stats->negatives,
            stats->negatives == 1 ? " is" : "s are", reading, consequence);
}

static size_t cell_count(const kpi_fit_input *input)
{
    return input->readings->station_count * kpi_row_length(input);
}

/* The share of the readings that are at `limit`, the lowest or the highest; 0 unless a pile. */
static double pile_at(const kpi_fit_input *input, double limit)
{
    double count = 0, piled = 0, beside = 0, gap = INFINITY;
    size_t stations = 0, last = SIZE_MAX;
    for (size_t cell = 0; cell < cell_count(input);
         cell += 1 + cell_count(input) / CELLS_LOOKED_AT) {
        const double away = fabs(input->readings->values[cell] - limit);
        count += !isnan(away);
        if (away == 0) {
            piled++;
            stations += cell / kpi_row_length(input) != last;
            last = cell / kpi_row_length(input);
        } else if (away <= gap) {
            beside = away < gap ? 1 : beside + 1;
            gap = away;
        }
    }
    return beside > 0 && stations >= FEWEST_PILING_STATIONS && piled >= PILE_SHARE * count &&
                   piled >= fmax(FEWEST_PILED, PILE_RATIO * (beside + sqrt(beside)))
               ? piled / count
               : 0;
}

static bool stops_at(const kpi_fit_input *input, double limit, bool is_upper)
{
    const double share = pile_at(input, limit);
    if (share > 0)
        kpi_say(input, KPI_NOTE, is_upper ? "max=none" : "min=none",
                "%.0f%% of the readings are exactly %.10g and none is %s, so values are bounded "
                "there. That bound can be lifted.",
                100 * share, limit, is_upper ? "higher" : "lower");
    return share > 0;
}

static bool looks_like_amounts(const kpi_fit_input *input, const kpi_reading_stats *stats)
{
    double sums[4] = {0};
    for (size_t cell = 0; cell < cell_count(input);
         cell += 1 + cell_count(input) / CELLS_LOOKED_AT) {
        const double share = input->readings->values[cell] / stats->highest;
        for (int k = 0; !isnan(share) && k < 4; k++)
            sums[k] += pow(share, k);
    }
    const double mean = sums[1] / sums[0], variance = sums[2] / sums[0] - mean * mean;
    const double skewness =
        (sums[3] / sums[0] - mean * (3 * variance + mean * mean)) / pow(variance, 1.5);
    return stats->lowest < sqrt(variance) * stats->highest &&
           skewness > AMOUNT_SKEWNESS + 2 * sqrt(6 / sums[0]);
}

static void choose_lower_bound(const kpi_fit_input *input, const kpi_reading_stats *stats,
                               kpi_response_model *response)
{
    response->lower_bound = -INFINITY;
    if (kpi_traits_of_kind(response->kind)->value)
        return;
    if (has_zeros(stats, BOUND_ZERO_SHARE) && stats->negatives > 0) {
        warn_of_negatives(input, stats, "so values are not bounded at zero; correct that");
    } else if (has_zeros(stats, BOUND_ZERO_SHARE)) {
        response->lower_bound = 0;
        kpi_say(input, KPI_NOTE, "min=none",
                "No reading is negative and %.0f%% are exactly zero, so values are bounded at "
                "zero. That bound can be lifted.",
                percent_of_zeros(stats));
    } else if (stops_at(input, stats->lowest, false)) {
        response->lower_bound = stats->lowest;
    } else if (stats->lowest >= 0 &&
               stats->lowest < STRAY_SHARE * (stats->highest - stats->lowest)) {
        response->lower_bound = 0;
        response->is_positive = !looks_like_amounts(input, stats);
        if (!response->is_positive && input->covariate_count > 0)
            kpi_say(input, KPI_NOTE, "min=none",
                    "The readings look like amounts, so no covariate may take a value below zero. "
                    "That bound can be lifted.");
    }
}

kpi_response_model kpi_choose_response(const kpi_fit_input *input, const kpi_reading_stats *stats,
                                       const uint32_t *order)
{
    kpi_response_model response = {input->kind, input->options->lower_bound,
                                   input->options->upper_bound, false};
    if (response.kind == KPI_KIND_AUTO)
        response.kind = choose_kind(input, stats, order);
    if (isnan(response.lower_bound))
        choose_lower_bound(input, stats, &response);
    if (isnan(response.upper_bound))
        response.upper_bound =
            !kpi_traits_of_kind(response.kind)->is_circular && stops_at(input, stats->highest, true)
                ? stats->highest
                : INFINITY;
    if (!kpi_traits_of_kind(response.kind)->has_occurrence)
        return response;
    response.lower_bound = fmax(response.lower_bound, 0);
    if (stats->negatives > 0)
        warn_of_negatives(input, stats, "which rain cannot be, and counted as dry; correct that");
    return response;
}
