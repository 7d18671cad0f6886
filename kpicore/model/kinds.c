/* Each kind's link, with its inverse, its derivative and its standard error. The values, which
 * every pixel needs, are in kernel_loops.h. */
#include "model/kinds.h"

#include <math.h>

#define DEGREES (180 / M_PI)

/* A place that looks dry can still be under a small shower. With this share the 90% interval
 * covered about that of the left-out readings of daily and of hourly rain. */
#define DRY_VARIANCE_SHARE 0.05

static void log_fields(const kpi_field_run *run)
{
    for (size_t i = 0; i < run->count; i++)
        run->fields[0][i] = log(run->fields[0][i]);
}

static void log_value(const kpi_kernels *kernels, const kpi_rain_ramp *ramp,
                      const kpi_field_run *run, double *values)
{
    (void)ramp;
    kernels->exponential(values, run->fields[0], run->count);
}

static double log_change(const kpi_rain_ramp *ramp, const double *fields, const double *changes)
{
    (void)ramp;
    return exp(fields[0]) * changes[0];
}

static void log_variance(const kpi_field_run *run, const double *values, double *variances)
{
    for (size_t i = 0; i < run->count; i++)
        variances[i] *= values[i] * values[i];
}

static void direction_fields(const kpi_field_run *run)
{
    for (size_t i = 0; i < run->count; i++) {
        const double radians = remainder(run->fields[0][i], 360) / DEGREES;
        run->fields[0][i] = sin(radians);
        run->fields[1][i] = cos(radians);
    }
}

static void direction_value(const kpi_kernels *kernels, const kpi_rain_ramp *ramp,
                            const kpi_field_run *run, double *values)
{
    (void)ramp;
    kernels->bearing(values, run->fields[0], run->fields[1], run->count);
}

static double direction_change(const kpi_rain_ramp *ramp, const double *fields,
                               const double *changes)
{
    (void)ramp;
    const double length2 = fields[0] * fields[0] + fields[1] * fields[1];
    return length2 == 0 ? 0 : DEGREES * (fields[1] * changes[0] - fields[0] * changes[1]) / length2;
}

/* No direction is less certain than one drawn evenly from the circle. */
static void direction_variance(const kpi_field_run *run, const double *values, double *variances)
{
    (void)values;
    const double *sines = run->fields[0], *cosines = run->fields[1], most = 180 * 180 / 3.0;
    for (size_t i = 0; i < run->count; i++) {
        const double length2 = sines[i] * sines[i] + cosines[i] * cosines[i];
        const double across = DEGREES * DEGREES * variances[i];
        variances[i] = across >= most * length2 ? most : across / length2;
    }
}

static void rain_fields(const kpi_field_run *run)
{
    for (size_t i = 0; i < run->count; i++) {
        const double amount = run->fields[0][i];
        run->fields[0][i] = amount < 0 ? 0 : amount;
        run->fields[1][i] = isnan(amount) ? NAN : amount > 0;
    }
}

static void rain_value(const kpi_kernels *kernels, const kpi_rain_ramp *ramp,
                       const kpi_field_run *run, double *values)
{
    kernels->rainfall(values, run->fields[0], run->fields[1], ramp, run->count);
}

static double rain_change(const kpi_rain_ramp *ramp, const double *fields, const double *changes)
{
    const double amount = fields[0], occurrence = fields[1], width = ramp->wet - ramp->dry;
    if (amount <= 0 || occurrence <= ramp->dry)
        return 0;
    const double share = fmin((occurrence - ramp->dry) / width, 1);
    const double boost = 1 + ramp->boost * fmax(1 - occurrence, 0);
    const double per_occurrence =
        (occurrence < ramp->wet ? boost / width : 0) - (occurrence < 1 ? share * ramp->boost : 0);
    return share * boost * changes[0] + amount * per_occurrence * changes[1];
}

double kpi_rain_variance_share(double occurrence)
{
    return occurrence < DRY_VARIANCE_SHARE ? DRY_VARIANCE_SHARE : occurrence > 1 ? 1 : occurrence;
}

static void rain_variance(const kpi_field_run *run, const double *values, double *variances)
{
    (void)values;
    for (size_t i = 0; i < run->count; i++)
        variances[i] *= kpi_rain_variance_share(run->fields[1][i]);
}

const char kpi_kind_names[] = "auto|plain|rain|log|direction";

static const kpi_kind_traits kinds[] = {
    [KPI_KIND_AUTO] = {.name = "auto"},
    [KPI_KIND_PLAIN] = {.name = "plain",
                        .field_count = 1,
                        .variance_fields = 1,
                        .keeps_scale = true},
    [KPI_KIND_RAIN] = {.name = "rain",
                       .field_count = 2,
                       .variance_fields = 1,
                       .to_fields = rain_fields,
                       .value = rain_value,
                       .change = rain_change,
                       .variance = rain_variance,
                       .is_never_negative = true,
                       .keeps_scale = true,
                       .has_occurrence = true,
                       .colours = "rain"},
    [KPI_KIND_LOG] = {.name = "log",
                      .field_count = 1,
                      .variance_fields = 1,
                      .to_fields = log_fields,
                      .value = log_value,
                      .change = log_change,
                      .variance = log_variance,
                      .is_never_negative = true,
                      .errs_by_ratio = true,
                      .least_reading = 1e-30,
                      .most_reading = INFINITY,
                      .refusal = "which has no logarithm; give a non-detect half its limit, remove "
                                 "the reading, or fit the readings as plain numbers",
                      .refusal_setting = "kind=plain",
                      .colours = "viridis"},
    /* A direction errs across its vector, so the errors of its sine and its cosine add up. */
    [KPI_KIND_DIRECTION] = {.name = "direction",
                            .field_count = 2,
                            .variance_fields = 2,
                            .to_fields = direction_fields,
                            .value = direction_value,
                            .change = direction_change,
                            .variance = direction_variance,
                            .is_never_negative = true,
                            .is_circular = true,
                            .least_reading = -180,
                            .most_reading = 360,
                            .refusal = "which is no direction in degrees; declare a code for calm "
                                       "or variable wind as missing, or remove the reading",
                            .units = "degree",
                            .colours = "cyclic"},
};

_Static_assert(sizeof kinds / sizeof *kinds == KPI_KIND_END, "each kind needs its row");

size_t kpi_field_count(uint32_t kind)
{
    return kind < KPI_KIND_END ? kinds[kind].field_count : 0;
}

const kpi_kind_traits *kpi_traits_of_kind(kpi_kind kind)
{
    return &kinds[kind];
}

const char *kpi_kind_name(kpi_kind kind)
{
    return (unsigned)kind < KPI_KIND_END ? kinds[kind].name : NULL;
}

double kpi_link_value(kpi_kind kind, const kpi_rain_ramp *ramp, const double fields[KPI_MAX_FIELDS])
{
    double first = fields[0], second = fields[1], value = first;
    const kpi_field_run run = {1, {&first, &second}};
    if (kinds[kind].value)
        kinds[kind].value(kpi_portable_kernels(), ramp, &run, &value);
    return value;
}
