#include "fit/analysis.h"

#include "base/status.h"
#include "fit/gaps/gaps.h"
#include "fit/kriging/left_out_misses.h"
#include "fit/kriging/misfits.h"
#include "fit/kriging/variogram_choice.h"

#define SAMPLED_STEPS 48
#define FEWEST_STEPS_FOR_ANOMALIES 4

/* A spread of steps that stands for the whole series. */
typedef struct {
    kpi_series series;
    size_t steps[SAMPLED_STEPS];
    double slopes[SAMPLED_STEPS];
    double *values, *filled;
} step_sample;

typedef struct {
    size_t count;
    double first;
    bool varies;
} step_summary;

static size_t merit(const step_summary *step)
{
    return step->varies ? step->count : 0;
}

/* From each stretch of the series, takes the step with the most readings that is not constant. */
static kpi_status choose_steps(step_sample *sample, const kpi_series *series, size_t stations,
                               size_t *gap_count, kpi_error *error)
{
    step_summary *summaries = KPI_NEW(step_summary, series->steps);
    if (!summaries)
        return KPI_NO_MEMORY(error);
    for (size_t station = 0; station < stations; station++) {
        for (size_t step = 0; step < series->steps; step++) {
            const double value = series->values[station * series->steps + step];
            step_summary *summary = &summaries[step];
            if (isnan(value))
                ++*gap_count;
            else if (summary->count++ == 0)
                summary->first = value;
            else
                summary->varies |= value != summary->first;
        }
    }
    const size_t count = sample->series.steps;
    for (size_t k = 0; k < count; k++) {
        const size_t from = k * series->steps / count,
                     length = (k + 1) * series->steps / count - from;
        /* An irregular start keeps the choice from locking onto one hour of the day. */
        const size_t start = (size_t)(fmod((double)k * 0.6180339887, 1) * (double)length);
        size_t best = from + start;
        for (size_t i = 1; i < length; i++) {
            const size_t step = from + (start + i) % length;
            best = merit(&summaries[step]) > merit(&summaries[best]) ? step : best;
        }
        sample->steps[k] = best;
    }
    free(summaries);
    return KPI_OK;
}

static void copy_steps(const step_sample *sample, const double *from, size_t steps, size_t stations,
                       double *to)
{
    for (size_t station = 0; station < stations; station++) {
        for (size_t k = 0; k < sample->series.steps; k++)
            *to++ = from[station * steps + sample->steps[k]];
    }
}

/* Departures from each station's own level are smoother than the values, and gaps rest on them.
 * This spends the sample. */
static kpi_status select_for_anomalies(const kpi_network *network, step_sample *sample,
                                       kpi_variogram *variogram, kpi_error *error)
{
    const size_t steps = sample->series.steps;
    for (double *row = sample->filled; row < sample->filled + network->count * steps;
         row += steps) {
        double level = 0;
        for (size_t k = 0; k < steps; k++)
            level += row[k] / (double)steps;
        for (size_t k = 0; k < steps; k++)
            row[k] -= level;
    }
    kpi_variogram_request request;
    double evidence;
    KPI_TRY(kpi_variogram_parse("exponential:ratio=1", &request, error));
    return kpi_select_variogram(network, &request, &sample->series, sample->filled, variogram,
                                &evidence, error);
}

static kpi_status fill_series(kpi_analysis *analysis, const kpi_series *series, step_sample *sample,
                              bool own_history, kpi_error *error)
{
    const kpi_network *network = analysis->field.network;
    kpi_field field = analysis->field;
    if (own_history && series->steps >= FEWEST_STEPS_FOR_ANOMALIES) {
        kpi_variogram variogram;
        KPI_TRY(select_for_anomalies(network, sample, &variogram, error));
        field = kpi_field_of(network, &variogram);
    }
    analysis->filled = analysis->own_filled = KPI_NEW(double, network->count * series->steps);
    if (!analysis->own_filled)
        return KPI_NO_MEMORY(error);
    return kpi_fill_gaps(&field, series, own_history, analysis->own_filled, analysis->gap_variances,
                         error);
}

static kpi_status study_sample(kpi_analysis *analysis, const kpi_network *network,
                               step_sample *sample, const kpi_variogram_request *request,
                               kpi_error *error)
{
    const kpi_variogram usual = kpi_usual_variogram(network);
    const kpi_field first_guess = kpi_field_of(network, &usual);
    const kpi_filled_series filled = {&sample->series, sample->filled, sample->slopes, NULL};
    if (analysis->gap_count > 0)
        KPI_TRY(kpi_fill_gaps(&first_guess, &sample->series, true, sample->filled, NULL, error));
    if (isnan(request->fixed.nugget)) {
        KPI_TRY(kpi_find_slopes(&first_guess, sample->filled, sample->series.steps, sample->slopes,
                                NULL, error));
        KPI_TRY(kpi_find_misfits(&first_guess, &filled, network->misfits, error));
    }
    KPI_TRY(kpi_select_variogram(network, request, &sample->series, sample->filled,
                                 &analysis->variogram, &analysis->evidence, error));
    analysis->field = kpi_field_of(network, &analysis->variogram);
    if (!isnan(request->fixed.nugget))
        return KPI_OK;
    KPI_TRY(kpi_find_slopes(&analysis->field, sample->filled, sample->series.steps, sample->slopes,
                            NULL, error));
    KPI_TRY(kpi_find_noise_factors(&analysis->field, &filled, analysis->noise_factors, error));
    analysis->field.noise_factors = analysis->noise_factors;
    return KPI_OK;
}

/* Where stations differ little in height, most of the slopes' scatter is chance. */
static void steady_slopes(kpi_analysis *analysis, size_t steps, double precision)
{
    const double chance = analysis->mean_scale / precision;
    double mean = 0, scatter = 0;
    for (size_t step = 0; step < steps; step++)
        mean += analysis->slopes[step] / (double)steps;
    for (size_t step = 0; steps > 1 && step < steps; step++)
        scatter += pow(analysis->slopes[step] - mean, 2) / (double)(steps - 1);
    const double real = fmax(scatter - chance, 0);
    for (size_t step = 0; step < steps; step++) {
        const double own = analysis->scales[step] / precision;
        if (own > 0)
            analysis->slopes[step] += own / (own + real) * (mean - analysis->slopes[step]);
    }
    analysis->slope_error = sqrt(chance);
}

static kpi_status study_series(kpi_analysis *analysis, const kpi_series *series, kpi_error *error)
{
    double precision = 0;
    const kpi_filled_series filled = {series, analysis->filled, analysis->slopes,
                                      analysis->gap_count ? analysis->gap_variances : NULL};
    KPI_TRY(kpi_find_slopes(&analysis->field, analysis->filled, series->steps, analysis->slopes,
                            &precision, error));
    KPI_TRY(kpi_find_scales(&analysis->field, &filled, analysis->scales, &analysis->miss, error));
    for (size_t step = 0; step < series->steps; step++)
        analysis->mean_scale += analysis->scales[step] / (double)series->steps;
    const double mean_scale = analysis->mean_scale;
    if (precision > 0)
        steady_slopes(analysis, series->steps, precision);
    for (size_t station = 0; mean_scale > 0 && station < analysis->field.network->count; station++)
        analysis->gap_variances[station] /= mean_scale;
    return KPI_OK;
}

static kpi_status study(kpi_analysis *analysis, const kpi_network *network,
                        const kpi_series *series, step_sample *sample,
                        const kpi_variogram_request *request, bool own_history, kpi_error *error)
{
    KPI_TRY(choose_steps(sample, series, network->count, &analysis->gap_count, error));
    copy_steps(sample, series->values, series->steps, network->count, sample->values);
    copy_steps(sample, series->values, series->steps, network->count, sample->filled);
    KPI_TRY(study_sample(analysis, network, sample, request, error));
    if (analysis->gap_count > 0)
        KPI_TRY(fill_series(analysis, series, sample, own_history, error));
    return study_series(analysis, series, error);
}

kpi_status kpi_analyse(kpi_analysis *analysis, const kpi_network *network, const kpi_series *series,
                       const kpi_variogram_request *request, bool own_history, kpi_error *error)
{
    const size_t sampled = series->steps < SAMPLED_STEPS ? series->steps : SAMPLED_STEPS;
    double *values = kpi_allocate(network->count * sampled, sizeof(double));
    double *filled = kpi_allocate(network->count * sampled, sizeof(double));
    step_sample sample = {.series = {sampled, NULL, values}, .values = values, .filled = filled};
    *analysis = (kpi_analysis){.filled = series->values,
                               .gap_variances = KPI_NEW(double, network->count),
                               .slopes = KPI_NEW(double, series->steps),
                               .scales = KPI_NEW(double, series->steps),
                               .noise_factors = KPI_NEW(double, network->count)};
    const kpi_status status =
        values && filled && analysis->gap_variances && analysis->slopes && analysis->scales &&
                analysis->noise_factors
            ? study(analysis, network, series, &sample, request, own_history, error)
            : KPI_NO_MEMORY(error);
    free(values);
    free(filled);
    return status;
}

void kpi_analysis_free(kpi_analysis *analysis)
{
    free(analysis->gap_variances);
    free(analysis->slopes);
    free(analysis->scales);
    free(analysis->noise_factors);
    free(analysis->own_filled);
}
