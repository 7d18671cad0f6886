/* Cross-validation of the real, written and reread model, beside two simple peers. */
#include "base/plain_text.h"
#include "base/status.h"
#include "fit/moving/reading_list.h"
#include "fit/network/key_stations.h"
#include "fit/request/kind_choice.h"
#include "fit/screening/screening.h"
#include "fit/validate/diagnostics.h"
#include "fit/validate/ensemble_scores.h"
#include "fit/validate/fold.h"
#include "format/memory_file.h"

#define USUAL_FOLDS 10
#define USUAL_FOLDS_OF_LARGE 5
#define PEER_STATIONS 512 /* the nearest that inverse distance weighs */
#define NO_FOLD (-1)
#define UNDEALT (-2)

typedef struct {
    kpi_fit_input input;
    const kpi_readings *readings;
    kpi_validation *result;
    kpi_response_model response;
    kpi_column covariates[KPI_MAX_COVARIATES];
    kpi_earth earth;
    kpi_region region;
    kpi_network network;
    kpi_reading_list list; /* in place of those two, if the readings are one */
    kpi_screened screened;
    int *groups;
    int fold;
    size_t covered;
    kpi_ensemble_tally ensemble;
    double loo_squares, map_squares; /* the means over the folds of what their fits state */
} validation;

static double difference(const validation *job, double estimate, double reading)
{
    return kpi_difference(job->response.kind, estimate, reading);
}

static double size_of(const validation *job, const kpi_miss *residual)
{
    return fabs(difference(job, residual->estimate, residual->reading));
}

/* Of the narrowest central interval that holds the reading. A logarithm's is one of ratios. */
static double interval_level(const validation *job, const kpi_miss *residual)
{
    const double size = kpi_traits_of_kind(job->response.kind)->errs_by_ratio
                            ? residual->estimate * fabs(log(residual->estimate / residual->reading))
                            : size_of(job, residual);
    return size == 0 ? 0 : erf(size / (M_SQRT2 * residual->stddev));
}

static void rank_residual(const validation *job, kpi_miss residual)
{
    kpi_validation *result = job->result;
    if (result->worst_count == KPI_WORST_MISSES &&
        size_of(job, &residual) <= size_of(job, &result->worst[KPI_WORST_MISSES - 1]))
        return;
    size_t rank =
        result->worst_count < KPI_WORST_MISSES ? result->worst_count++ : KPI_WORST_MISSES - 1;
    for (; rank > 0 && size_of(job, &result->worst[rank - 1]) < size_of(job, &residual); rank--)
        result->worst[rank] = result->worst[rank - 1];
    result->worst[rank] = residual;
}

/* Of the stations or sensors, the keys are those that may be left out. */
static kpi_status count_folds(validation *job, int asked, size_t stations, size_t keys,
                              kpi_error *error)
{
    if (asked < 0 || asked == 1)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "%d folds cannot be; ask for 2 or more", asked);
    const int usual = stations > KPI_SMALL_NETWORK ? USUAL_FOLDS_OF_LARGE : USUAL_FOLDS;
    const size_t folds = (size_t)fmin(asked ? asked : usual, (double)keys);
    if (folds < 2 || stations - (keys + folds - 1) / folds < KPI_MIN_STATIONS)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "too few stations to validate: each fold must leave %d, one of them inside "
                        "the border; add stations or folds",
                        KPI_MIN_STATIONS);
    job->result->folds = (int)folds;
    const size_t count = job->readings->station_count;
    job->result->stations = KPI_NEW(kpi_score, count);
    job->groups = KPI_NEW(int, count);
    if (!job->groups || !job->result->stations)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        job->groups[i] = NO_FOLD;
    return KPI_OK;
}

/* Deals the keys out in the tree's order, so that each fold thins the network evenly. Collocated
 * stations leave together, since one would give the other away. */
static kpi_status deal_folds(validation *job, int asked, kpi_error *error)
{
    const size_t stations = job->network.count, keys = job->region.key_count;
    KPI_TRY(count_folds(job, asked, stations, keys, error));
    const size_t folds = (size_t)job->result->folds;
    for (size_t key = 0; key < keys; key++)
        job->groups[job->region.keys[key]] = UNDEALT;
    for (size_t i = 0, dealt = 0; i < stations; i++) {
        const uint32_t station = job->network.tree.order[i],
                       partner = job->network.collocated[station];
        if (job->groups[station] != UNDEALT)
            continue;
        job->groups[station] =
            job->groups[partner] >= 0 ? job->groups[partner] : (int)(dealt++ % folds);
        if (job->groups[partner] == UNDEALT)
            job->groups[partner] = job->groups[station];
    }
    return KPI_OK;
}

/* A sensor leaves with all its readings, since its track would give each of them away. Where there
 * are too few sensors for that, single readings leave. */
static kpi_status deal_list(validation *job, int asked, kpi_error *error)
{
    const kpi_reading_list *list = &job->list;
    const bool by_sensor = list->sensors_inside > KPI_MIN_STATIONS;
    const size_t units = by_sensor ? list->events.sensor_count : list->events.count;
    KPI_TRY(count_folds(job, asked, units, units, error));
    for (size_t i = 0; i < list->events.count; i++) {
        const size_t unit = by_sensor ? list->events.events[i].sensor : i;
        job->groups[i] = (int)(unit % (size_t)job->result->folds);
    }
    return KPI_OK;
}

static double reading_of(const validation *job, size_t station, size_t step)
{
    if (job->input.screen == KPI_SCREEN_DROP && kpi_is_suspect(&job->screened, station, step))
        return NAN;
    return job->readings
        ->values[job->input.reading_steps ? station : station * job->readings->step_count + step];
}

static void score_peers(validation *job, const kpi_neighbour *near, size_t count, size_t step,
                        double reading)
{
    const bool circular = kpi_traits_of_kind(job->response.kind)->is_circular;
    double nearest = NAN, sum = 0, cosines = 0, total = 0;
    for (size_t i = 0; i < count; i++) {
        const double value = reading_of(job, near[i].index, step);
        if (isnan(value) || job->groups[near[i].index] == job->fold)
            continue;
        const double weight = 1 / (near[i].distance2 + 1e-18);
        nearest = isnan(nearest) ? value : nearest;
        sum += weight * (circular ? sin(value * M_PI / 180) : value);
        cosines += circular ? weight * cos(value * M_PI / 180) : 0;
        total += weight;
    }
    if (total > 0) {
        const double mean = circular ? atan2(sum, cosines) * 180 / M_PI : sum / total;
        kpi_score_add(&job->result->nearest, difference(job, nearest, reading));
        kpi_score_add(&job->result->inverse_distance, difference(job, mean, reading));
    }
}

/* The map has no value there. */
static bool is_in_hole(const validation *job, const kpi_model *model, size_t station, size_t step)
{
    for (size_t i = 0; i < job->input.covariate_count; i++) {
        const kpi_column *column = &job->covariates[i];
        if (isnan(kpi_column_at(column, station, step)) && kpi_model_covariate(model, i)->is_used &&
            (job->input.reading_steps || kpi_column_serves(column, job->readings, step)))
            return true;
    }
    return false;
}

static kpi_status estimate(validation *job, kpi_model *model, kpi_miss *residual, kpi_error *error)
{
    const kpi_readings *whole = job->readings;
    const double x = whole->x[residual->station], y = whole->y[residual->station];
    double covariates[KPI_MAX_COVARIATES];
    for (size_t i = 0; i < job->input.covariate_count; i++) {
        const double value = kpi_column_at(&job->covariates[i], residual->station, residual->step);
        covariates[i] = isnan(value) ? 0 : value; /* at such a step its slope is 0 */
    }
    kpi_query query = {.size = sizeof query,
                       .time = whole->times ? whole->times[residual->step] : 0,
                       .covariates = covariates};
    KPI_TRY(kpi_model_query_point(model, &query, x, y, &residual->estimate, error));
    query.quantity = KPI_STDDEV;
    KPI_TRY(kpi_model_query_point(model, &query, x, y, &residual->stddev, error));
    const size_t cell = residual->station * kpi_row_length(&job->input) +
                        (job->input.reading_steps ? 0 : residual->step);
    residual->stddev = hypot(residual->stddev, kpi_stated_error(&job->input, cell));
    return job->input.ensemble_scores
               ? kpi_ensemble_tally_add(&job->ensemble, model, &query, x, y, residual, error)
               : KPI_OK;
}

/* `near` are the other stations, for the peers. A sensor's score stands at its first reading. */
static kpi_status score_reading(validation *job, kpi_model *model, size_t station, size_t step,
                                const kpi_neighbour *near, size_t count, kpi_error *error)
{
    kpi_miss residual = {station, step, reading_of(job, station, step), NAN, NAN};
    if (isnan(residual.reading) || is_in_hole(job, model, station, step))
        return KPI_OK;
    KPI_TRY(estimate(job, model, &residual, error));
    const kpi_reading_list *list = &job->list;
    const size_t owner = list->firsts ? list->firsts[list->events.events[station].sensor] : station;
    kpi_score_add(&job->result->spline, difference(job, residual.estimate, residual.reading));
    kpi_score_add(&job->result->stations[owner],
                  difference(job, residual.estimate, residual.reading));
    const double level = interval_level(job, &residual);
    job->covered += level <= 0.9;
    if (job->input.prediction)
        job->input.prediction(job->input.options->context, &residual, level);
    rank_residual(job, residual);
    score_peers(job, near, count, step, residual.reading);
    return KPI_OK;
}

static kpi_status score_stations(validation *job, const kpi_fold *fold, kpi_model *model,
                                 kpi_error *error)
{
    kpi_neighbour near[PEER_STATIONS];
    for (size_t station = 0; station < job->network.count; station++) {
        if (job->groups[station] != job->fold)
            continue;
        const size_t count = kpi_tree_nearest(&job->network.tree, &job->network.places[station],
                                              NULL, PEER_STATIONS, near);
        for (size_t k = 0; k < fold->readings.step_count; k++)
            KPI_TRY(score_reading(job, model, station, fold->steps[k], near, count, error));
    }
    return KPI_OK;
}

static kpi_status score_list(validation *job, const kpi_fold *fold, kpi_model *model,
                             kpi_error *error)
{
    const kpi_event_list *events = &job->list.events;
    kpi_neighbour near[PEER_STATIONS];
    for (const size_t *step = fold->steps; step < fold->steps + fold->readings.step_count; step++) {
        for (size_t i = events->starts[*step]; i < events->starts[*step + 1]; i++) {
            if (job->groups[i] != job->fold || !job->list.is_inside[i])
                continue;
            const size_t count = kpi_tree_nearest(&events->trees[*step], &events->events[i].place,
                                                  NULL, PEER_STATIONS, near);
            for (size_t k = 0; k < count; k++)
                near[k].index += (uint32_t)events->starts[*step];
            KPI_TRY(score_reading(job, model, i, *step, near, count, error));
        }
    }
    return KPI_OK;
}

static bool pass_on_progress(void *context, double done)
{
    const validation *job = context;
    return kpi_report_progress(job->input.options, (job->fold + done) / job->result->folds, NULL) ==
           KPI_OK;
}

static double square_of(const kpi_model *model, const char *key)
{
    const char *text = kpi_model_metadata_item(model, key), *end;
    return text ? pow(kpi_scan_number(text, &end), 2) : 0;
}

/* Where the map is farther from the stations than a left-out one is, that adds to the squared
 * error. Where it is nearer, the error shrinks in proportion, which keeps it positive. */
static double map_rmse(const validation *job)
{
    const double rmse = job->result->spline.rmse;
    return job->map_squares >= job->loo_squares
               ? sqrt(rmse * rmse + job->map_squares - job->loo_squares)
               : rmse * sqrt(job->map_squares / job->loo_squares);
}

static kpi_status score_fold(validation *job, kpi_error *error)
{
    kpi_fit_options options = *job->input.options;
    if (!job->response.is_positive) /* else each fold sees whether its terms allow that bound */
        options.lower_bound = job->response.lower_bound;
    options.context = job;
    options.progress = pass_on_progress;
    options.message = NULL;
    options.shape = NULL;

    kpi_fold fold;
    kpi_memory_file file = {0};
    kpi_model *model = NULL;
    const kpi_sink sink = kpi_memory_sink(&file);
    kpi_status status =
        kpi_fold_make(&fold, &job->input, job->covariates, job->groups, job->fold, error);
    const kpi_fit_request request = {.size = sizeof request,
                                     .readings = &fold.readings,
                                     .options = &options,
                                     .kind = job->response.kind,
                                     .trend = job->input.trend,
                                     .covariate_count = job->input.covariate_count,
                                     .covariates = fold.covariate_list,
                                     .reading_steps = fold.reading_steps,
                                     .screen = job->input.screen,
                                     .errors = fold.errors,
                                     .errors_vary = job->input.errors_vary};
    if (status == KPI_OK)
        status = kpi_request_fit(&request, &sink, error);
    if (status == KPI_ERR_IO)
        status = KPI_NO_MEMORY(error);
    const kpi_source source = kpi_memory_source(&file);
    if (status == KPI_OK)
        status = kpi_model_open(&source, &model, error);
    if (status == KPI_OK) {
        job->loo_squares += square_of(model, "LEAVE_ONE_OUT_RMSE") / job->result->folds;
        job->map_squares += square_of(model, "MAP_RMSE") / job->result->folds;
        status = (fold.reading_steps ? score_list : score_stations)(job, &fold, model, error);
    }
    kpi_model_close(model);
    free(file.bytes);
    kpi_fold_free(&fold);
    return status;
}

static kpi_status survey(validation *job, const kpi_reading_stats *stats, kpi_error *error)
{
    if (job->input.reading_steps) {
        KPI_TRY(kpi_reading_list_make(&job->list, &job->input, &job->earth, error));
        job->response = kpi_choose_list_response(&job->list, &job->input, stats);
        return KPI_OK;
    }
    KPI_TRY(kpi_region_find(&job->region, job->readings, &job->input.options->border, &job->earth,
                            error));
    KPI_TRY(kpi_network_build(&job->network, job->readings, &job->earth, 1, error));
    job->response = kpi_choose_response(&job->input, stats, job->network.tree.order);
    return KPI_OK;
}

static kpi_status run(validation *job, int folds, kpi_error *error)
{
    kpi_validation *result = job->result;
    kpi_reading_stats stats;
    job->readings = job->input.readings;
    KPI_TRY(kpi_check_input(&job->input, &stats, error));
    KPI_TRY(kpi_earth_open(&job->earth, job->readings->crs, error));
    KPI_TRY(kpi_gather_covariates(&job->input, job->covariates, error));
    KPI_TRY(survey(job, &stats, error));
    if (kpi_traits_of_kind(job->response.kind)->has_occurrence && stats.negatives > 0)
        job->response.lower_bound = NAN; /* a given bound would refuse those readings */
    KPI_TRY(
        kpi_screen_readings(&job->screened, &job->input, job->response.kind, &job->network, error));
    KPI_TRY((job->input.reading_steps ? deal_list : deal_folds)(job, folds, error));
    if (job->input.ensemble_scores)
        KPI_TRY(kpi_ensemble_tally_start(&job->ensemble, job->response.kind, job->readings->values,
                                         job->readings->station_count * kpi_row_length(&job->input),
                                         error));
    for (job->fold = 0; job->fold < result->folds; job->fold++)
        KPI_TRY(score_fold(job, error));
    if (result->spline.count == 0)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "no left-out reading shares its time with another station's; gather the "
                        "times into steps");
    result->coverage90 = (double)job->covered / (double)result->spline.count;
    kpi_score_finish(&result->spline);
    kpi_score_finish(&result->inverse_distance);
    kpi_score_finish(&result->nearest);
    if (job->input.map_rmse)
        *job->input.map_rmse = map_rmse(job);
    if (job->input.ensemble_scores)
        *job->input.ensemble_scores = kpi_ensemble_tally_finish(&job->ensemble);
    for (size_t station = 0; station < job->readings->station_count; station++)
        kpi_score_finish(&result->stations[station]);
    return KPI_OK;
}

kpi_status kpi_request_validate(const kpi_fit_request *request, int folds, kpi_validation *result,
                                kpi_error *error)
{
    validation job = {.result = result};
    *result = (kpi_validation){0};
    kpi_status status = kpi_accept_request(request, &job.input, error);
    if (status == KPI_OK)
        status = run(&job, folds, error);
    for (size_t i = 0; i < KPI_MAX_COVARIATES; i++)
        free(job.covariates[i].values);
    free(job.groups);
    kpi_screened_free(&job.screened);
    kpi_reading_list_free(&job.list);
    kpi_network_free(&job.network);
    kpi_region_free(&job.region);
    kpi_earth_close(&job.earth);
    if (status != KPI_OK)
        kpi_validation_free(result);
    return status;
}

kpi_status kpi_validate(const kpi_readings *readings, const kpi_fit_options *options, int folds,
                        kpi_validation *result, kpi_error *error)
{
    const kpi_fit_request request = kpi_plain_request(readings, options);
    return kpi_request_validate(&request, folds, result, error);
}

void kpi_validation_free(kpi_validation *result)
{
    free(result->stations);
    *result = (kpi_validation){0};
}
