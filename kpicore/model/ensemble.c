/* Decides which queries need members, and turns the members' answers into one. */
#include "model/ensemble.h"

#include "base/order.h"
#include "base/status.h"

#define USUAL_ENSEMBLE_SIZE 100 /* fixes a standard error to 7% */

bool kpi_query_is_drawn(const kpi_model *model, const kpi_query *query)
{
    return query->member > 0 || query->quantile > 0 || query->quantity == KPI_PROBABILITY ||
           (query->quantity == KPI_EXPECTED && !kpi_query_is_circular(model, query));
}

/* The expected sum is the sum of the expected values, so that needs none. */
size_t kpi_members_needed(const kpi_query *query, bool of_zone)
{
    const bool is_summary = query->aggregate != KPI_INSTANT;
    const bool needed =
        query->quantity == KPI_EXPECTED
            ? is_summary && !kpi_traits_of_aggregate(query->aggregate)->is_linear
            : (is_summary || of_zone) && (query->quantile > 0 || query->quantity == KPI_STDDEV ||
                                          query->quantity == KPI_PROBABILITY);
    return !needed ? 0 : query->ensemble_size ? query->ensemble_size : USUAL_ENSEMBLE_SIZE;
}

kpi_status kpi_check_drawing(const kpi_model *model, const kpi_query *query, bool of_zone,
                             kpi_error *error)
{
    const bool takes_members = query->member > 0 || kpi_members_needed(query, of_zone) > 0;
    if (!(query->quantile >= 0 && query->quantile < 1) || query->ensemble_size == 1 ||
        query->ensemble_size > KPI_MAX_ENSEMBLE_SIZE || !isfinite(query->min_count))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a quantile lies between 0 and 1, and an ensemble has 2 to %d members",
                        KPI_MAX_ENSEMBLE_SIZE);
    if ((query->member > 0) + (query->quantile > 0) + (query->quantity != KPI_VALUE) > 1)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a member, a quantile and a quantity other than the value exclude each "
                        "other; ask for one of them");
    if (!takes_members && !kpi_query_is_drawn(model, query))
        return KPI_OK;
    if (query->smooth)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the smooth surface has a standard error at each place and step only; ask "
                        "the exact one for members, quantiles, probabilities and the errors of "
                        "summaries");
    if (!kpi_file_has_error_model(&model->file) && (takes_members || model->kind->has_occurrence))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "the model is of an earlier release, which did not learn %s; fit it again",
                        takes_members ? "how its errors are related, as members and the errors of "
                                        "summaries and polygons need"
                                      : "how rain scatters about the estimate");
    return KPI_OK;
}

kpi_query kpi_query_of_member(const kpi_query *query, size_t member)
{
    kpi_query one = *query;
    one.quantity = KPI_VALUE;
    one.quantile = 0;
    one.member = (uint32_t)member;
    return one;
}

/* Moves directions by whole turns to within half a turn of their mean. */
static void unwrap(double *degrees, size_t count)
{
    double sines = 0, cosines = 0;
    for (size_t i = 0; i < count; i++) {
        sines += sin(degrees[i] * (M_PI / 180));
        cosines += cos(degrees[i] * (M_PI / 180));
    }
    const double mean = atan2(sines, cosines) * (180 / M_PI);
    for (size_t i = 0; i < count; i++)
        degrees[i] -= 360 * round((degrees[i] - mean) / 360);
}

static double share_passing(const kpi_model *model, const kpi_query *query, const double *members,
                            size_t count)
{
    const kpi_threshold test =
        kpi_traits_of_aggregate(query->aggregate)->counts
            ? (kpi_threshold){KPI_AT_LEAST, query->min_count > 0 ? query->min_count : 1}
            : query->threshold;
    const kpi_threshold lenient = kpi_allow_for_rounding(&model->info, test);
    size_t passed = 0;
    for (size_t i = 0; i < count; i++)
        passed += kpi_passes(lenient, members[i]);
    return (double)passed / (double)count;
}

/* The k-th of n members has the share k / (n + 1) of further ones below it. */
static double quantile_of(double *members, size_t count, double share)
{
    qsort(members, count, sizeof *members, kpi_by_number);
    const double place = fmin(fmax(share * (double)(count + 1) - 1, 0), (double)(count - 1));
    const size_t below = KPI_LESSER((size_t)place, count - 2);
    return members[below] + (place - (double)below) * (members[below + 1] - members[below]);
}

double kpi_reduce_members(const kpi_model *model, const kpi_query *query, double *members,
                          size_t count)
{
    const kpi_query one = kpi_query_of_member(query, 1);
    const bool circular = kpi_query_is_circular(model, &one);
    double shift = 0, squares = 0; /* from the first, so that equal members give it exactly */
    if (circular && query->quantity != KPI_PROBABILITY)
        unwrap(members, count);
    for (size_t i = 0; i < count; i++)
        shift += (members[i] - members[0]) / (double)count;
    if (isnan(shift))
        return NAN;
    if (query->quantity == KPI_PROBABILITY)
        return share_passing(model, query, members, count);
    if (query->quantile > 0) {
        const double quantile = quantile_of(members, count, query->quantile);
        return circular ? kpi_within_circle(quantile) : quantile;
    }
    for (size_t i = 0; i < count; i++)
        squares += (members[i] - members[0] - shift) * (members[i] - members[0] - shift);
    return query->quantity == KPI_STDDEV ? sqrt(squares / (double)(count - 1)) : members[0] + shift;
}

kpi_status kpi_summarise_members(kpi_model *model, const kpi_task *task, const kpi_query *query,
                                 const kpi_axis *rows, double *summaries, kpi_error *error)
{
    const size_t count = kpi_members_needed(query, false), size = task->columns.count * rows->count;
    double *members = summaries + 2 * size;
    kpi_query one;
    kpi_task own = *task;
    own.quantity = KPI_STDDEV;
    own.drawn = &one;
    for (size_t member = 0; member < count; member++) {
        one = kpi_query_of_member(query, member + 1);
        KPI_TRY(kpi_summarise(model, &own, &one, rows, summaries, error));
        for (size_t i = 0; i < size; i++)
            members[i * count + member] = summaries[i];
    }
    for (size_t i = 0; i < size; i++)
        summaries[i] = kpi_reduce_members(model, query, members + i * count, count);
    return KPI_OK;
}
