/* The local level model of time series analysis. */
#include "fit/gaps/level.h"

#include "fit/numerics/simplex.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* At a rate of e^16 a step stands alone, and at e^-16 the level hardly moves in a million steps. */
#define MOST_LOG_RATE 16.0

static double bounded(double log_rate)
{
    return fmin(fmax(log_rate, -MOST_LOG_RATE), MOST_LOG_RATE);
}

static double rate_of(const kpi_level *level, double log_rate)
{
    const size_t last = level->steps - 1;
    if (!level->times || last == 0)
        return exp(MOST_LOG_RATE);
    return exp(bounded(log_rate)) * (double)last / (level->times[last] - level->times[0]);
}

/* The variance that the level gains up to this step. */
static double growth(const kpi_level *level, double rate, size_t step)
{
    return level->times && step > 0 ? rate * (level->times[step] - level->times[step - 1]) : rate;
}

typedef struct {
    double variance;  /* of the level; infinite before the first observation */
    double gain;      /* the share of the innovation by which the level moves */
    double precision; /* of the innovation; 0 where there is none */
} update;

static update observe(double variance, double precision)
{
    if (precision == 0)
        return (update){variance, 0, 0};
    if (isinf(variance))
        return (update){1 / precision, 1, 0};
    const double kept = 1 / (1 + precision * variance);
    return (update){variance * kept, precision * variance * kept, precision * kept};
}

/* Leaves the level as the steps up to each tell it, and returns minus twice the log likelihood,
 * with the sill profiled out. */
static double filter(void *context, const double *log_rate)
{
    kpi_level *level = context;
    const double rate = rate_of(level, *log_rate);
    double mean = 0, squares = level->squares, freedom = level->freedom, cost = 0, product = 1;
    update last = {.variance = INFINITY};
    for (size_t step = 0; step < level->steps; step++) {
        const double innovation = level->observations[step] - mean;
        last = observe(last.variance + growth(level, rate, step), level->precisions[step]);
        squares += innovation * innovation * last.precision;
        freedom += last.precision > 0 && level->times;
        product *= last.precision > 0 ? last.precision : 1;
        if (step % 8 == 7 || step + 1 == level->steps) { /* logarithms are slow */
            cost -= log(product);
            product = 1;
        }
        level->means[step] = mean += last.gain * innovation;
        level->variances[step] = last.variance;
    }
    level->sill = squares / fmax(freedom, 1);
    return cost + freedom * log(squares + 1e-300);
}

/* The likelihood is flat toward both ends, where a search would lose its way. */
static double likeliest_rate(kpi_level *level)
{
    double best = 0, least = INFINITY;
    for (int k = -3; k <= 3; k++) {
        const double log_rate = k * MOST_LOG_RATE / 4, cost = filter(level, &log_rate);
        best = cost < least ? log_rate : best;
        least = fmin(least, cost);
    }
    kpi_minimise(filter, level, 1, &best, 1, 0.1);
    return bounded(best);
}

void kpi_level_fit(kpi_level *level)
{
    level->log_rate = level->times ? likeliest_rate(level) : MOST_LOG_RATE;
    filter(level, &level->log_rate);
    double *means = level->means, *variances = level->variances;
    const double rate = rate_of(level, level->log_rate);
    for (size_t step = level->steps - 1; step-- > 0;) {
        const double added = growth(level, rate, step + 1);
        const double gain = 1 / (1 + added / variances[step]);
        means[step] += gain * (means[step + 1] - means[step]);
        variances[step] = gain * (added + gain * variances[step + 1]);
    }
}

void kpi_level_whiten(const kpi_level *level, double *rows, size_t width, double *state)
{
    const double rate = rate_of(level, level->log_rate);
    update last = {.variance = INFINITY};
    memset(state, 0, width * sizeof *state);
    for (size_t step = 0; step < level->steps; step++, rows += width) {
        last = observe(last.variance + growth(level, rate, step), level->precisions[step]);
        const double scale = sqrt(last.precision);
        for (size_t k = 0; k < width; k++) {
            const double innovation = rows[k] - state[k];
            state[k] += last.gain * innovation;
            rows[k] = innovation * scale;
        }
    }
}
