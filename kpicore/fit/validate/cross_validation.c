/* Cross-validation of the real, written and reread model, beside two simple peers. */
#include "base/status.h"
#include "fit/fit_state.h"
#include "fit/validate/fold.h"
#include "format/memory_file.h"

#define USUAL_FOLDS 10
#define USUAL_FOLDS_OF_LARGE 5
#define NORMAL_QUANTILE_95 1.6448536269514722
#define PEER_STATIONS 512 /* the nearest that inverse distance weighs */
#define NO_FOLD (-1)
#define UNDEALT (-2)

typedef struct {
    const kpi_readings *readings;
    const kpi_fit_options *options;
    kpi_validation *result;
    kpi_extremes extremes;
    kpi_earth earth;
    kpi_region region;
    kpi_network network;
    int *groups;
    int fold;
    size_t covered;
} validation;

/* Until it is finished, a score holds sums. */
static void add_miss(kpi_score *score, double miss)
{
    score->count++;
    score->rmse += miss * miss;
    score->mae += fabs(miss);
    score->bias += miss;
}

static void finish_score(kpi_score *score)
{
    const double count = score->count ? (double)score->count : NAN;
    *score = (kpi_score){score->count, sqrt(score->rmse / count), score->mae / count,
                         score->bias / count};
}

static double size_of(const kpi_miss *miss)
{
    return fabs(miss->estimate - miss->reading);
}

static void rank_miss(kpi_validation *result, kpi_miss miss)
{
    if (result->worst_count == KPI_WORST_MISSES &&
        size_of(&miss) <= size_of(&result->worst[KPI_WORST_MISSES - 1]))
        return;
    size_t rank =
        result->worst_count < KPI_WORST_MISSES ? result->worst_count++ : KPI_WORST_MISSES - 1;
    for (; rank > 0 && size_of(&result->worst[rank - 1]) < size_of(&miss); rank--)
        result->worst[rank] = result->worst[rank - 1];
    result->worst[rank] = miss;
}

/* Deals the keys out in the tree's order, so that each fold thins the network evenly. Twins leave
 * together, since one would give the other away. */
static kpi_status deal_folds(validation *job, int asked, kpi_error *error)
{
    const size_t stations = job->network.count, keys = job->region.key_count;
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
    job->result->stations = KPI_NEW(kpi_score, stations);
    job->groups = KPI_NEW(int, stations);
    if (!job->groups || !job->result->stations)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < stations; i++)
        job->groups[i] = NO_FOLD;
    for (size_t key = 0; key < keys; key++)
        job->groups[job->region.keys[key]] = UNDEALT;
    for (size_t i = 0, dealt = 0; i < stations; i++) {
        const uint32_t station = job->network.tree.order[i], twin = job->network.twins[station];
        if (job->groups[station] != UNDEALT)
            continue;
        job->groups[station] = job->groups[twin] >= 0 ? job->groups[twin] : (int)(dealt++ % folds);
    }
    return KPI_OK;
}

static void score_peers(validation *job, const kpi_neighbour *near, size_t count, size_t step,
                        double reading)
{
    double nearest = NAN, sum = 0, total = 0;
    for (size_t i = 0; i < count; i++) {
        const double value =
            job->readings->values[near[i].index * job->readings->step_count + step];
        if (isnan(value) || job->groups[near[i].index] == job->fold)
            continue;
        const double weight = 1 / (near[i].distance2 + 1e-18);
        nearest = isnan(nearest) ? value : nearest;
        sum += weight * value;
        total += weight;
    }
    if (total > 0) {
        add_miss(&job->result->nearest, nearest - reading);
        add_miss(&job->result->inverse_distance, sum / total - reading);
    }
}

static kpi_status score_station(validation *job, const kpi_fold *fold, kpi_model *model,
                                size_t station, kpi_error *error)
{
    const kpi_readings *whole = job->readings;
    kpi_neighbour near[PEER_STATIONS];
    const size_t count = kpi_tree_nearest(&job->network.tree, &job->network.places[station], NULL,
                                          PEER_STATIONS, near);
    for (size_t k = 0; k < fold->readings.step_count; k++) {
        const size_t step = fold->steps[k];
        const kpi_point point = {whole->x[station], whole->y[station],
                                 whole->times ? whole->times[step] : 0,
                                 whole->heights ? whole->heights[station] : NAN};
        kpi_miss miss = {station, step, whole->values[station * whole->step_count + step], NAN,
                         NAN};
        if (isnan(miss.reading))
            continue;
        KPI_TRY(kpi_model_sample(model, KPI_VALUE, &point, &miss.estimate, error));
        KPI_TRY(kpi_model_sample(model, KPI_STDDEV, &point, &miss.stddev, error));
        add_miss(&job->result->spline, miss.estimate - miss.reading);
        add_miss(&job->result->stations[station], miss.estimate - miss.reading);
        job->covered += size_of(&miss) <= NORMAL_QUANTILE_95 * miss.stddev;
        rank_miss(job->result, miss);
        score_peers(job, near, count, step, miss.reading);
    }
    return KPI_OK;
}

static bool pass_on_progress(void *context, double done)
{
    const validation *job = context;
    return kpi_report_progress(job->options, (job->fold + done) / job->result->folds, NULL) ==
           KPI_OK;
}

static kpi_status score_fold(validation *job, kpi_error *error)
{
    kpi_fit_options options = *job->options;
    options.lower_bound = job->extremes.lower_bound;
    options.heights = NULL;
    options.context = job;
    options.progress = pass_on_progress;
    options.message = NULL;
    options.shape = NULL;

    kpi_fold fold;
    kpi_memory_file file = {0};
    kpi_model *model = NULL;
    const kpi_sink sink = kpi_memory_sink(&file);
    kpi_status status = kpi_fold_make(&fold, job->readings, job->groups, job->fold, error);
    if (status == KPI_OK)
        status = kpi_fit(&fold.readings, &options, &sink, error);
    if (status == KPI_ERR_IO)
        status = KPI_NO_MEMORY(error);
    const kpi_source source = kpi_memory_source(&file);
    if (status == KPI_OK)
        status = kpi_model_open(&source, &model, error);
    for (size_t station = 0; status == KPI_OK && station < job->network.count; station++) {
        if (job->groups[station] == job->fold)
            status = score_station(job, &fold, model, station, error);
    }
    kpi_model_close(model);
    free(file.bytes);
    kpi_fold_free(&fold);
    return status;
}

static kpi_status run(validation *job, int folds, kpi_error *error)
{
    kpi_validation *result = job->result;
    KPI_TRY(kpi_check_input(job->readings, job->options, &job->extremes, error));
    KPI_TRY(kpi_earth_open(&job->earth, job->readings->crs, error));
    KPI_TRY(
        kpi_region_find(&job->region, job->readings, &job->options->border, &job->earth, error));
    KPI_TRY(kpi_network_build(&job->network, job->readings, &job->earth, 1, error));
    KPI_TRY(deal_folds(job, folds, error));
    for (job->fold = 0; job->fold < result->folds; job->fold++)
        KPI_TRY(score_fold(job, error));
    if (result->spline.count == 0)
        return KPI_FAIL(error, KPI_ERR_DATA,
                        "no left-out reading shares its time with another station's; gather the "
                        "times into steps");
    result->coverage90 = (double)job->covered / (double)result->spline.count;
    finish_score(&result->spline);
    finish_score(&result->inverse_distance);
    finish_score(&result->nearest);
    for (size_t station = 0; station < job->network.count; station++)
        finish_score(&result->stations[station]);
    return KPI_OK;
}

kpi_status kpi_validate(const kpi_readings *readings, const kpi_fit_options *options, int folds,
                        kpi_validation *result, kpi_error *error)
{
    validation job = {.readings = readings, .options = options, .result = result};
    *result = (kpi_validation){0};
    const kpi_status status = run(&job, folds, error);
    free(job.groups);
    kpi_network_free(&job.network);
    kpi_region_free(&job.region);
    kpi_earth_close(&job.earth);
    if (status != KPI_OK)
        kpi_validation_free(result);
    return status;
}

void kpi_validation_free(kpi_validation *result)
{
    free(result->stations);
    *result = (kpi_validation){0};
}
