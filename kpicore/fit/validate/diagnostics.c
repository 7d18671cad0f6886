/* Errors by time, the intervals' coverage, a sample of the predictions, and covariates' effects. */
#include "fit/validate/diagnostics.h"

#include "base/order.h"
#include "base/status.h"
#include "model/kinds.h"

#define EFFECT_CASES 200 /* readings over which an effect is averaged */

void kpi_score_add(kpi_score *score, double residual)
{
    score->count++;
    score->rmse += residual * residual;
    score->mae += fabs(residual);
    score->bias += residual;
}

void kpi_score_finish(kpi_score *score)
{
    const double count = score->count ? (double)score->count : NAN;
    *score = (kpi_score){score->count, sqrt(score->rmse / count), score->mae / count,
                         score->bias / count};
}

size_t kpi_span_count(size_t step_count)
{
    return KPI_LESSER(step_count, KPI_SPANS);
}

size_t kpi_span_of(size_t step, size_t step_count)
{
    return (size_t)((uint64_t)step * kpi_span_count(step_count) / step_count);
}

/* The i-th of a sequence that spreads evenly from 0 up to `limit`, and never falls into a rhythm.
 */
static size_t scattered(uint64_t i, double irrational, size_t limit)
{
    return (size_t)(fmod((double)i * irrational, 1) * (double)limit);
}

void kpi_diagnostics_add(kpi_diagnostics *all, const kpi_miss *left_out, double level)
{
    kpi_score_add(&all->spans[kpi_span_of(left_out->step, all->step_count)],
                  kpi_difference(all->kind, left_out->estimate, left_out->reading));
    all->coverage[(size_t)fmax(fmin(ceil(level * KPI_LEVELS), KPI_LEVELS) - 1, 0)]++;
    /* Reservoir sampling. */
    const size_t slot = all->count < KPI_SAMPLED_PAIRS
                            ? all->count
                            : scattered(all->count, M_SQRT2, all->count + 1);
    if (slot < KPI_SAMPLED_PAIRS)
        all->sample[slot] = *left_out;
    all->count++;
}

void kpi_diagnostics_finish(kpi_diagnostics *all)
{
    double covered = 0;
    for (size_t i = 0; i < KPI_LEVELS; i++) {
        covered += all->coverage[i];
        all->coverage[i] = covered / (double)all->count;
    }
    for (size_t i = 0; i < KPI_SPANS; i++)
        kpi_score_finish(&all->spans[i]);
}

static void spread_values(const kpi_covariate *covariate, const kpi_fit_request *request,
                          kpi_effect *effect)
{
    const kpi_readings *readings = request->readings;
    const size_t count = readings->station_count *
                         (covariate->varies && !request->reading_steps ? readings->step_count : 1);
    double low = NAN, high = NAN;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, covariate->values[i]);
        high = fmax(high, covariate->values[i]);
    }
    for (size_t i = 0; i < KPI_EFFECT_POINTS; i++)
        effect->values[i] = low + (high - low) * (double)i / (KPI_EFFECT_POINTS - 1);
}

/* NaN where the station has no value at that step, as outside the border. */
static kpi_status trace_case(const kpi_fit_request *request, kpi_model *model, size_t covariate,
                             size_t number, kpi_effect *traced, kpi_error *error)
{
    const kpi_readings *readings = request->readings;
    const size_t station = scattered(number, M_SQRT2, readings->station_count);
    const uint32_t *listed = request->reading_steps;
    const size_t step = listed ? listed[station] : scattered(number, M_E, readings->step_count);
    double covariates[KPI_MAX_COVARIATES];
    for (size_t i = 0; i < request->covariate_count; i++) {
        const kpi_covariate *other = request->covariates[i];
        const double value =
            other->values[other->varies && !listed ? station * readings->step_count + step
                                                   : station];
        covariates[i] = isnan(value) ? 0 : value;
    }
    const kpi_query query = {.size = sizeof query,
                             .time = kpi_model_info(model)->times[step],
                             .smooth = true,
                             .covariates = covariates};
    for (size_t i = 0; i < KPI_EFFECT_POINTS; i++) {
        covariates[covariate] = traced->values[i];
        KPI_TRY(kpi_model_query_point(model, &query, readings->x[station], readings->y[station],
                                      &traced->changes[i], error));
    }
    return KPI_OK;
}

kpi_status kpi_find_effect(const kpi_fit_request *request, kpi_model *model, size_t covariate,
                           kpi_effect *effect, kpi_error *error)
{
    *effect = (kpi_effect){0};
    spread_values(request->covariates[covariate], request, effect);
    kpi_effect one = *effect;
    double cases = 0;
    for (size_t number = 0; number < EFFECT_CASES && !isnan(effect->values[0]); number++) {
        KPI_TRY(trace_case(request, model, covariate, number, &one, error));
        if (isnan(one.changes[0]))
            continue;
        cases++;
        for (size_t i = 0; i < KPI_EFFECT_POINTS; i++)
            effect->changes[i] +=
                kpi_difference(kpi_model_kind(model), one.changes[i], one.changes[0]);
    }
    for (size_t i = 0; i < KPI_EFFECT_POINTS; i++)
        effect->changes[i] /= cases > 0 ? cases : NAN;
    return KPI_OK;
}
