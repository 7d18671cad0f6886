/* The continuous ranked probability score, and how often and how hard it rains in each series. */
#include "fit/validate/ensemble_scores.h"

#include "base/order.h"
#include "base/status.h"
#include "model/drawn_row.h"
#include "model/ensemble.h"

#include <string.h>

#define USUAL_WET_LIMIT 1 /* of a wet day, in mm */
#define HEAVY_SHARE 0.05  /* of the wet readings */

static double share_of_quantile(int index)
{
    return (index + 0.5) / KPI_CRPS_QUANTILES;
}

/* Where most amounts are below 1, as those of hours or in inches are, any amount is wet. */
static kpi_status choose_limits(kpi_ensemble_scores *scores, const double *values, size_t count,
                                kpi_error *error)
{
    double *wet = KPI_NEW(double, count);
    size_t kept = 0;
    if (!wet)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        if (values[i] > 0)
            wet[kept++] = values[i];
    }
    qsort(wet, kept, sizeof *wet, kpi_by_number);
    scores->wet_limit = kept > 0 && wet[kept / 2] < USUAL_WET_LIMIT ? wet[0] : USUAL_WET_LIMIT;
    scores->heavy_limit = fmax(wet[(size_t)((1 - HEAVY_SHARE) * (double)kept)], scores->wet_limit);
    free(wet);
    return KPI_OK;
}

kpi_status kpi_ensemble_tally_start(kpi_ensemble_tally *tally, kpi_kind kind, const double *values,
                                    size_t count, kpi_error *error)
{
    *tally = (kpi_ensemble_tally){.is_rain = kpi_traits_of_kind(kind)->has_occurrence,
                                  .station = SIZE_MAX};
    for (int i = 0; i < KPI_CRPS_QUANTILES; i++)
        tally->scores[i] = (float)kpi_normal_score(share_of_quantile(i));
    return tally->is_rain ? choose_limits(&tally->sums, values, count, error) : KPI_OK;
}

/* Twice the mean pinball loss of evenly spaced quantiles. */
static double crps_of(const kpi_ensemble_tally *tally, const kpi_distribution *law, kpi_kind kind,
                      const kpi_miss *left_out)
{
    double estimates[KPI_CRPS_QUANTILES], quantiles[KPI_CRPS_QUANTILES], sum = 0;
    for (int i = 0; i < KPI_CRPS_QUANTILES; i++) {
        estimates[i] = left_out->estimate;
        quantiles[i] = left_out->stddev;
    }
    kpi_find_quantiles(law, (kpi_estimates){KPI_CRPS_QUANTILES, estimates, quantiles},
                       tally->scores, 0);
    const double residual = kpi_difference(kind, left_out->reading, left_out->estimate);
    for (int i = 0; i < KPI_CRPS_QUANTILES; i++) {
        const double above = residual - kpi_difference(kind, quantiles[i], left_out->estimate);
        sum += above * (share_of_quantile(i) - (above < 0));
    }
    return 2 * sum / KPI_CRPS_QUANTILES;
}

static void add_amount(const kpi_ensemble_scores *limits, double amount, double weight,
                       kpi_rain_figures *sums, double *wettest)
{
    sums->mean += weight * amount;
    sums->wet_share += weight * (amount >= limits->wet_limit);
    sums->heavy_share += weight * (amount >= limits->heavy_limit);
    sums->wettest += weight * fmax(amount - *wettest, 0);
    *wettest = fmax(*wettest, amount);
}

kpi_status kpi_ensemble_tally_add(kpi_ensemble_tally *tally, kpi_model *model,
                                  const kpi_query *query, double x, double y,
                                  const kpi_miss *left_out, kpi_error *error)
{
    kpi_ensemble_scores *sums = &tally->sums;
    kpi_distribution law;
    KPI_TRY(kpi_model_distribution(model, &law, error));
    sums->crps += crps_of(tally, &law, kpi_model_kind(model), left_out);
    tally->count++;
    if (!tally->is_rain)
        return KPI_OK;
    if (left_out->station != tally->station) {
        memset(tally->wettest, 0, sizeof tally->wettest);
        tally->station = left_out->station;
        tally->stations++;
    }
    add_amount(sums, fmax(left_out->reading, 0), 1, &sums->readings, &tally->wettest[0]);
    add_amount(sums, left_out->estimate, 1, &sums->estimate, &tally->wettest[1]);
    for (size_t member = 1; member <= KPI_SCORED_MEMBERS; member++) {
        const kpi_query one = kpi_query_of_member(query, member);
        double amount;
        KPI_TRY(kpi_model_query_point(model, &one, x, y, &amount, error));
        add_amount(sums, amount, 1.0 / KPI_SCORED_MEMBERS, &sums->members,
                   &tally->wettest[1 + member]);
    }
    return KPI_OK;
}

static kpi_rain_figures means_of(const kpi_ensemble_tally *tally, kpi_rain_figures sums)
{
    return (kpi_rain_figures){sums.mean / tally->count, sums.wet_share / tally->count,
                              sums.heavy_share / tally->count,
                              sums.wettest / fmax(tally->stations, 1)};
}

kpi_ensemble_scores kpi_ensemble_tally_finish(const kpi_ensemble_tally *tally)
{
    kpi_ensemble_scores scores = tally->sums;
    scores.crps /= tally->count;
    scores.readings = means_of(tally, scores.readings);
    scores.estimate = means_of(tally, scores.estimate);
    scores.members = means_of(tally, scores.members);
    return scores;
}
