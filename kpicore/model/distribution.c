/* Looks quantiles up in the table, and integrates and inverts it. */
#include "model/distribution.h"

#include "base/order.h"
#include "model/term_shape.h"

#include <string.h>

#define CHUNK 256 /* places at a time */

double kpi_normal_share(double score)
{
    return 0.5 * erfc(-score * M_SQRT1_2);
}

static double normal_density(double score)
{
    return exp(-0.5 * score * score) / sqrt(2 * M_PI);
}

/* Newton's method on the logarithm of the smaller tail, which is concave, so it cannot overshoot.
 */
double kpi_normal_score(double share)
{
    const double tail = fmax(fmin(share, 1 - share), 1e-300);
    double score = -sqrt(-2 * log(2 * tail)), step = tail < 0.5;
    for (int round = 0; round < 20 && fabs(step) > 1e-8; round++) {
        const double below = kpi_normal_share(score);
        step = log(tail / below) * below / normal_density(score);
        score += step;
    }
    return share > 0.5 ? -score : score;
}

kpi_residual_form kpi_residual_form_of(kpi_kind kind)
{
    const kpi_kind_traits *traits = kpi_traits_of_kind(kind);
    return traits->is_circular      ? KPI_RESIDUAL_OF_ANGLES
           : traits->has_occurrence ? KPI_RESIDUAL_OF_ROOTS
           : traits->errs_by_ratio  ? KPI_RESIDUAL_OF_LOGS
                                    : KPI_RESIDUAL_OF_VALUES;
}

double kpi_residual_of(kpi_residual_form form, double estimate, double reading)
{
    switch (form) {
    case KPI_RESIDUAL_OF_LOGS:
        return reading > 0 ? log(reading / estimate) : -INFINITY;
    case KPI_RESIDUAL_OF_ROOTS:
        return sqrt(fmax(reading, 0)) - sqrt(estimate);
    case KPI_RESIDUAL_OF_ANGLES:
        return remainder(reading - estimate, 360);
    case KPI_RESIDUAL_OF_VALUES:
        break;
    }
    return reading - estimate;
}

void kpi_find_spreads(const kpi_distribution *law, const double *estimates, double *spreads,
                      double *keys, size_t count)
{
    if (law->form == KPI_RESIDUAL_OF_ROOTS) {
        law->kernels->root_spreads(spreads, keys, estimates, law->errors->usual_spread, count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        keys[i] = estimates[i];
    for (size_t i = 0; law->form == KPI_RESIDUAL_OF_LOGS && i < count; i++)
        spreads[i] /= estimates[i];
}

/* Some places, each between two classes. */
typedef struct {
    size_t count;
    const double *estimates;
    double *spreads;
    double keys[CHUNK];
    float classes[CHUNK]; /* fractional, and below the last row of the table */
    const double *table;
} chunk;

/* Scales the keys so that the centres run from 0 to 1, and finds their range. Such floats are in
 * the order of their bits, which a vector unit compares whatever they are. */
static void scale_keys(const chunk *part, double origin, double per_span, float *keys,
                       float range[2])
{
    int32_t ends[2] = {INT32_MAX, 0};
    for (size_t i = 0; i < part->count; i++) {
        const float key = (float)((part->keys[i] - origin) * per_span);
        int32_t bits;
        keys[i] = key > 0 ? key : 0;
        memcpy(&bits, &keys[i], sizeof bits);
        ends[0] = KPI_LESSER(ends[0], bits);
        ends[1] = KPI_GREATER(ends[1], bits);
    }
    memcpy(range, ends, sizeof ends);
}

/* Adds up how far each key is from one centre to the next. Neighbouring places span few classes, so
 * for most centres that is all or nothing. */
static void classify(const kpi_error_model *errors, chunk *part)
{
    const int last = (int)errors->class_count - 1;
    const double *centres = errors->centres, per_span = 1 / (centres[last] - centres[0] + 1e-300);
    float keys[CHUNK], range[2] = {0}, passed = 0, *restrict classes = part->classes;
    const size_t count = part->count;
    if (last > 0)
        scale_keys(part, centres[0], per_span, keys, range);
    memset(classes, 0, count * sizeof *classes);
    for (int k = 0; k < last; k++) {
        const float from = (float)((centres[k] - centres[0]) * per_span);
        const float per_width = (float)(1 / fmax((centres[k + 1] - centres[k]) * per_span, 1e-30));
        const float most = k + 1 < last ? 1 : 1 - 0x1p-18F;
        if (range[1] <= from)
            break;
        if (passed == (float)k && (range[0] - from) * per_width >= most) {
            passed += most;
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            const float way = (keys[i] - from) * per_width, past = way > 0 ? way : 0;
            classes[i] = (classes[i] > passed ? classes[i] : passed) + (past < most ? past : most);
        }
    }
    for (size_t i = 0; passed > 0 && i < count; i++)
        classes[i] = classes[i] > passed ? classes[i] : passed;
}

static void take_chunk(const kpi_distribution *law, kpi_estimates run, size_t first, chunk *part)
{
    part->count = KPI_LESSER(run.count - first, CHUNK);
    part->estimates = run.estimates + first;
    part->spreads = run.stddevs + first;
    part->table = (const double *)law->errors->quantiles;
    kpi_find_spreads(law, part->estimates, part->spreads, part->keys, part->count);
    classify(law->errors, part);
}

static double quantile_at_node(const chunk *part, size_t i, int node)
{
    const int below = (int)part->classes[i];
    const double *lower = part->table + (below * KPI_SCORES + node);
    return lower[0] + (part->classes[i] - (float)below) * (lower[KPI_SCORES] - lower[0]);
}

/* The table's fractional column, below the last. */
static double column_of(double score)
{
    const double column = (score + KPI_LARGEST_SCORE) * KPI_SCORES_PER_UNIT;
    const double above = column > 0 ? column : 0;
    return above < KPI_SCORES - 1.000000001 ? above : KPI_SCORES - 1.000000001;
}

/* The inverse of kpi_residual_of(), which gives the estimate itself for a residual of 0. */
static void readings_of(const kpi_distribution *law, const chunk *part, const double *residuals,
                        double *readings)
{
    const double *estimates = part->estimates;
    switch (law->form) {
    case KPI_RESIDUAL_OF_LOGS:
        law->kernels->exponential(readings, residuals, part->count);
        for (size_t i = 0; i < part->count; i++)
            readings[i] *= estimates[i];
        break;
    case KPI_RESIDUAL_OF_ROOTS:
        law->kernels->shift_roots(readings, estimates, part->keys, residuals, part->count);
        break;
    case KPI_RESIDUAL_OF_ANGLES:
        for (size_t i = 0; i < part->count; i++)
            readings[i] = kpi_within_circle(estimates[i] + residuals[i]);
        break;
    case KPI_RESIDUAL_OF_VALUES:
        for (size_t i = 0; i < part->count; i++)
            readings[i] = estimates[i] + residuals[i];
        break;
    }
    if (isfinite(law->lower_bound) || isfinite(law->upper_bound))
        law->kernels->clamp(readings, law->lower_bound, law->upper_bound, part->count);
}

void kpi_find_quantiles(const kpi_distribution *law, kpi_estimates run, const float *scores,
                        double score)
{
    chunk part;
    double columns[CHUNK], residuals[CHUNK];
    for (size_t first = 0; first < run.count; first += CHUNK) {
        take_chunk(law, run, first, &part);
        for (size_t i = 0; scores && i < part.count; i++)
            columns[i] = column_of(scores[first + i]);
        for (size_t i = 0; !scores && i < part.count; i++)
            columns[i] = column_of(score);
        law->kernels->look_up(residuals, part.spreads, part.table, part.classes, columns,
                              part.count);
        readings_of(law, &part, residuals, part.spreads);
    }
}

/* By the trapezoidal rule over the normal scores. */
static void find_means(const kpi_distribution *law, const chunk *part, const double *weights)
{
    double residuals[CHUNK], readings[CHUNK], shifts[CHUNK] = {0};
    for (int node = 0; node < KPI_SCORES; node++) {
        for (size_t i = 0; i < part->count; i++)
            residuals[i] = part->spreads[i] * quantile_at_node(part, i, node);
        readings_of(law, part, residuals, readings);
        for (size_t i = 0; i < part->count; i++)
            shifts[i] += weights[node] * (readings[i] - part->estimates[i]);
    }
    for (size_t i = 0; i < part->count; i++)
        part->spreads[i] =
            kpi_clamp(part->estimates[i] + shifts[i], law->lower_bound, law->upper_bound);
}

void kpi_find_means(const kpi_distribution *law, kpi_estimates run)
{
    chunk part;
    double weights[KPI_SCORES], total = 0;
    for (int node = 0; node < KPI_SCORES; node++)
        total += weights[node] = normal_density(kpi_score_at(node));
    for (int node = 0; node < KPI_SCORES; node++)
        weights[node] /= total;
    for (size_t first = 0; first < run.count; first += CHUNK) {
        take_chunk(law, run, first, &part);
        find_means(law, &part, weights);
    }
}

static double share_below_residual(const chunk *part, size_t i, double residual)
{
    const double standardised = residual / part->spreads[i];
    int low = 0, high = KPI_SCORES - 1;
    if (!(standardised > quantile_at_node(part, i, low)))
        return 0;
    if (standardised >= quantile_at_node(part, i, high))
        return 1;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(quantile_at_node(part, i, middle) <= standardised ? &low : &high) = middle;
    }
    const double below = quantile_at_node(part, i, low);
    const double onward = (standardised - below) / (quantile_at_node(part, i, high) - below);
    return kpi_normal_share(kpi_score_at(low) + onward / KPI_SCORES_PER_UNIT);
}

/* From north clockwise to the limit, on each turn of the circle that the residuals reach. */
static double share_of_arc(const chunk *part, size_t i, double limit)
{
    double share = 0;
    for (int turn = -2; turn <= 2; turn++) {
        const double north = 360 * turn - part->estimates[i];
        share += share_below_residual(part, i, north + kpi_clamp(limit, 0, 360)) -
                 share_below_residual(part, i, north);
    }
    return share;
}

/* Readings pile up on a bound, so there it matters whether the limit itself counts. */
static double share_below(const kpi_distribution *law, const chunk *part, size_t i, double limit,
                          bool or_at)
{
    const double estimate = part->estimates[i];
    const double lower = fmax(law->lower_bound, law->form == KPI_RESIDUAL_OF_ROOTS ? 0 : -INFINITY);
    if (isnan(estimate + part->spreads[i]))
        return NAN;
    if (part->spreads[i] == 0)
        return or_at ? estimate <= limit : estimate < limit;
    if (or_at ? limit < lower : limit <= lower)
        return 0;
    if (or_at ? limit >= law->upper_bound : limit > law->upper_bound)
        return 1;
    if (law->form == KPI_RESIDUAL_OF_ANGLES)
        return share_of_arc(part, i, limit);
    return share_below_residual(part, i, kpi_residual_of(law->form, estimate, limit));
}

void kpi_find_shares_below(const kpi_distribution *law, kpi_estimates run, double limit, bool or_at)
{
    chunk part;
    for (size_t first = 0; first < run.count; first += CHUNK) {
        take_chunk(law, run, first, &part);
        for (size_t i = 0; i < part.count; i++)
            part.spreads[i] = share_below(law, &part, i, limit, or_at);
    }
}
