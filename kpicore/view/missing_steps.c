/* Warns of the periods for which a summary lacks steps. */
#include "view/missing_steps.h"

#include "base/order.h"
#include "model/aggregate.h"
#include "time/isotime.h"

typedef struct {
    size_t all, lacking;
    double from, until; /* of the earliest that lacks steps */
} period_tally;

static period_tally count_lacking(kpi_model *model, const kpi_query *common,
                                  const band_times *bands)
{
    period_tally tally = {.from = INFINITY};
    for (size_t band = 0; band < bands->count; band++) {
        kpi_query query = *common;
        band_times_ask(bands, band, &query);
        const double own[] = {query.time, bands->cycle ? bands->ends[band] : query.until};
        const double *period = query.period_count ? query.periods : own;
        for (size_t left = KPI_GREATER(query.period_count, 1); left > 0; left--, period += 2) {
            tally.all++;
            if ((query.period_count || !bands->cycle) &&
                kpi_has_enough_steps(model, &query, period[0], period[1]))
                continue;
            tally.lacking++;
            if (period[0] < tally.from)
                tally = (period_tally){tally.all, tally.lacking, period[0], period[1]};
        }
    }
    return tally;
}

void missing_steps_warn(kpi_model *model, const kpi_query *common, const band_times *bands,
                        const view_request *asked)
{
    const kpi_aggregate_traits *aggregate = kpi_traits_of_aggregate(common->aggregate);
    const period_tally tally = count_lacking(model, common, bands);
    if (tally.lacking == 0)
        return;
    const kpi_completeness first =
        kpi_completeness_of(kpi_model_axis(model), tally.from, tally.until);
    char from[ISOTIME_SIZE], missing[ISOTIME_SIZE];
    isotime_format(tally.from, from);
    isotime_format(first.first_missing, missing);
    if (!aggregate->is_total && common->complete == 0)
        view_warn(
            asked,
            "the model has no step in %zu of %zu periods, the first from %s, so the result there "
            "is NaN.%s",
            tally.lacking, tally.all, from,
            bands->cycle ? "" : " Ask for longer periods, or for instants between the steps.");
    else
        view_warn(asked,
                  "the model lacks steps in %zu of %zu periods, the first from %s, so %s. That "
                  "period lacks %.0f step%s, the first at %s. Choose whole periods with {TIME}, or "
                  "accept fewer steps with {COMPLETE}=<share>, or use {AGGREGATE}=mean.",
                  tally.lacking, tally.all, from,
                  bands->cycle                   ? "the normals leave those out"
                  : common->aggregate == KPI_SUM ? "the sum there would be too low and is NaN"
                                                 : "the result there is NaN",
                  first.missing, first.missing == 1 ? "" : "s", missing);
}
