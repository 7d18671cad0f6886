/* Means over zones: by weights on the coefficients where the model is linear, else from pixels. */
#include "base/growable.h"
#include "base/order.h"
#include "base/status.h"
#include "model/ensemble.h"
#include "model/render.h"
#include "model/term_shape.h"
#include "model/zone_weights.h"

/* Working out a zone's weights takes about as long as evaluating its pixels this often. */
#define QUERIES_WORTH_WEIGHTS 8

typedef struct {
    kpi_tiles tiles;
    kpi_zone_weights weights;
} zone;

typedef struct {
    kpi_model *model;
    kpi_zonal_query request;
    kpi_query *queries;
    bool *is_weighted; /* for each query */
    size_t weighted_count;
    /* The evaluator keeps one window and one time ready. The window is the dearer to change, but
     * where each step has a raster of its own. */
    bool goes_by_zone;
    zone *zones;
    double *pixels, *members;
    size_t capacity, work_done;
    kpi_zonal_mean *means;
} zonal_job;

typedef struct {
    double whole, valued, sum, cosines; /* `sum` has the sines of directions */
} tally;

static void add_pixels(const double *values, const double *weights, size_t count, bool circular,
                       tally *sums)
{
    tally own = *sums;
    for (size_t i = 0; i < count; i++) {
        own.whole += weights[i];
        if (weights[i] == 0 || isnan(values[i]))
            continue;
        own.valued += weights[i];
        own.sum += weights[i] * (circular ? sin(values[i] * (M_PI / 180)) : values[i]);
        if (circular)
            own.cosines += weights[i] * cos(values[i] * (M_PI / 180));
    }
    *sums = own;
}

static kpi_status reserve_pixels(zonal_job *job, size_t count, kpi_error *error)
{
    if (job->pixels && count <= job->capacity)
        return KPI_OK;
    free(job->pixels);
    job->pixels = KPI_NEW(double, count);
    job->capacity = count;
    return job->pixels ? KPI_OK : KPI_NO_MEMORY(error);
}

static kpi_status mean_of_pixels(zonal_job *job, const kpi_tiles *tiles, const kpi_query *query,
                                 kpi_zonal_mean *mean, kpi_error *error)
{
    const bool circular = kpi_query_is_circular(job->model, query);
    tally sums = {0};
    for (const kpi_tile *tile = tiles->tiles; tile < tiles->tiles + tiles->count; tile++) {
        const size_t count = tile->columns.count * tile->rows.count;
        KPI_TRY(reserve_pixels(job, count, error));
        const kpi_buffer buffer = {job->pixels, KPI_FLOAT64,
                                   (ptrdiff_t)(tile->columns.count * sizeof(double))};
        KPI_TRY(kpi_render(job->model, query, &tile->columns, &tile->rows, &buffer, error));
        add_pixels(job->pixels, tile->weights, count, circular, &sums);
    }
    if (sums.valued == 0)
        return KPI_OK;
    *mean = (kpi_zonal_mean){sums.sum / sums.valued, tiles->share * (sums.valued / sums.whole)};
    if (circular)
        job->model->kernels->bearing(&mean->value, &sums.sum, &sums.cosines, 1);
    return KPI_OK;
}

static kpi_zonal_mean *mean_at(const zonal_job *job, size_t zone_index, size_t query_index)
{
    return &job->means[zone_index * job->request.query_count + query_index];
}

static kpi_status count_work(zonal_job *job, size_t means, kpi_error *error)
{
    const kpi_zonal_query *request = &job->request;
    const double all = (double)request->zone_count * (double)(request->query_count + 1);
    job->work_done += means;
    if (!request->progress || request->progress(request->context, (double)job->work_done / all))
        return KPI_OK;
    return KPI_FAIL(error, KPI_ERR_CANCELLED, "cancelled");
}

static kpi_status reduce_members(zonal_job *job, const kpi_tiles *tiles, const kpi_query *query,
                                 kpi_zonal_mean *mean, kpi_error *error)
{
    const size_t count = kpi_members_needed(query, true);
    for (size_t member = 0; member < count; member++) {
        const kpi_query one = kpi_query_of_member(query, member + 1);
        KPI_TRY(mean_of_pixels(job, tiles, &one, mean, error));
        if (isnan(mean->value))
            return KPI_OK;
        job->members[member] = mean->value;
        KPI_TRY(count_work(job, 0, error));
    }
    mean->value = kpi_reduce_members(job->model, query, job->members, count);
    return KPI_OK;
}

static kpi_status answer_from_pixels(zonal_job *job, size_t z, size_t q, kpi_error *error)
{
    const kpi_query *query = &job->queries[q];
    KPI_TRY((kpi_members_needed(query, true) ? reduce_members : mean_of_pixels)(
        job, &job->zones[z].tiles, query, mean_at(job, z, q), error));
    return count_work(job, 1, error);
}

static kpi_status answer_by_weights(zonal_job *job, size_t q, kpi_error *error)
{
    bool has_values = false;
    KPI_TRY(kpi_select_coefficients(job->model, &job->queries[q], &has_values, error));
    for (size_t z = 0; has_values && z < job->request.zone_count; z++) {
        const kpi_zone_weights *weights = &job->zones[z].weights;
        kpi_zonal_mean *mean = mean_at(job, z, q);
        mean->coverage = weights->coverage;
        if (weights->valued > 0)
            KPI_TRY(kpi_weighted_mean(weights, &job->model->main.slice, job->queries[q].smooth,
                                      &mean->value, error));
    }
    return count_work(job, job->request.zone_count, error);
}

static kpi_status visit_zone(zonal_job *job, size_t z, kpi_error *error)
{
    const kpi_border *shape = &job->request.zones[z];
    zone *own = &job->zones[z];
    if (shape->ring_count > 0 && !kpi_border_is_valid(shape))
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "a zone needs rings of three vertices or more, with finite coordinates");
    if (shape->ring_count > 0)
        KPI_TRY(kpi_tiles_of_zone(job->model, shape, job->request.areas, &own->tiles, error));
    if (job->weighted_count > 0)
        KPI_TRY(kpi_weigh_zone(job->model, &own->tiles, &own->weights, error));
    for (size_t q = 0; job->goes_by_zone && q < job->request.query_count; q++) {
        if (!job->is_weighted[q])
            KPI_TRY(answer_from_pixels(job, z, q, error));
    }
    if (job->goes_by_zone)
        kpi_tiles_free(&own->tiles);
    return count_work(job, 1, error);
}

static kpi_status visit_query(zonal_job *job, size_t q, kpi_error *error)
{
    const kpi_info *info = &job->model->info;
    const bool is_bounded = kpi_query_is_bounded(&job->queries[q]);
    if (job->is_weighted[q])
        KPI_TRY(answer_by_weights(job, q, error));
    for (size_t z = 0; z < job->request.zone_count; z++) {
        kpi_zonal_mean *mean = mean_at(job, z, q);
        if (!job->goes_by_zone)
            KPI_TRY(answer_from_pixels(job, z, q, error));
        if (is_bounded) /* against rounding */
            mean->value = kpi_clamp(mean->value, info->lower_bound, info->upper_bound);
    }
    return KPI_OK;
}

/* Between its steps, a model may reach a bound that no step does. */
static bool suits_weights(const kpi_model *model, const kpi_query *query)
{
    const kpi_info *info = &model->info;
    if (info->method != KPI_METHOD_PATCH || !kpi_model_is_linear(model) ||
        kpi_query_is_drawn(model, query))
        return false;
    if (query->aggregate != KPI_INSTANT)
        return query->quantity == KPI_VALUE && kpi_traits_of_aggregate(query->aggregate)->is_linear;
    if (isinf(info->lower_bound) && isinf(info->upper_bound))
        return query->quantity == KPI_VALUE || query->quantity == KPI_RATE;
    const size_t step = kpi_count_below(info->times, info->step_count, query->time);
    return query->quantity == KPI_VALUE && step < info->step_count &&
           info->times[step] == query->time;
}

static kpi_status accept_queries(zonal_job *job, kpi_error *error)
{
    const size_t count = job->request.query_count;
    for (size_t q = 0; q < count; q++) {
        kpi_query *query = &job->queries[q];
        KPI_TRY(kpi_copy_growable(query, sizeof *query, job->request.queries[q], "query", error));
        if (query->covariates)
            return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                            "a zone takes its covariates from rasters only");
        KPI_TRY(kpi_model_check_query(job->model, query, error));
        KPI_TRY(kpi_check_drawing(job->model, query, true, error));
        if (kpi_members_needed(query, true) && !job->members &&
            !(job->members = KPI_NEW(double, KPI_MAX_ENSEMBLE_SIZE)))
            return KPI_NO_MEMORY(error);
        job->is_weighted[q] = count >= QUERIES_WORTH_WEIGHTS && suits_weights(job->model, query);
        job->weighted_count += job->is_weighted[q];
    }
    return KPI_OK;
}

static kpi_status answer_all(zonal_job *job, kpi_error *error)
{
    const kpi_file *file = &job->model->file;
    KPI_TRY(accept_queries(job, error));
    KPI_TRY(kpi_model_need_geometry(job->model, error));
    job->goes_by_zone = true;
    for (size_t k = 0; k < file->term_count; k++)
        job->goes_by_zone &= !kpi_term_varies(&file->terms[k], file->layers);
    for (size_t i = 0; i < job->request.zone_count * job->request.query_count; i++)
        job->means[i] = (kpi_zonal_mean){NAN, 0};
    for (size_t z = 0; z < job->request.zone_count; z++)
        KPI_TRY(visit_zone(job, z, error));
    for (size_t q = 0; q < job->request.query_count; q++)
        KPI_TRY(visit_query(job, q, error));
    return KPI_OK;
}

kpi_status kpi_model_query_zones(kpi_model *model, const kpi_zonal_query *query,
                                 kpi_zonal_mean *means, kpi_error *error)
{
    zonal_job job = {.model = model, .means = means};
    KPI_TRY(kpi_copy_growable(&job.request, sizeof job.request, query, "zonal query", error));
    job.queries = KPI_NEW(kpi_query, job.request.query_count);
    job.is_weighted = KPI_NEW(bool, job.request.query_count);
    zone *zones = job.zones = KPI_NEW(zone, job.request.zone_count);
    const kpi_status status = job.queries && job.is_weighted && job.zones ? answer_all(&job, error)
                                                                          : KPI_NO_MEMORY(error);
    for (size_t z = 0; zones && z < job.request.zone_count; z++) {
        kpi_tiles_free(&zones[z].tiles);
        kpi_zone_weights_free(&zones[z].weights);
    }
    free(job.queries);
    free(job.is_weighted);
    free(zones);
    free(job.pixels);
    free(job.members);
    return status;
}
