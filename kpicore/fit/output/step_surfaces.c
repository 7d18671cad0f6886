/* Kriges each step to the nodes, keeps that near the readings' range, and fits the net to it. */
#include "fit/output/step_surfaces.h"

#include "base/status.h"
#include "fit/kriging/stated_errors.h"
#include "fit/mesh/mesh_surface.h"
#include "fit/mesh/solver.h"

#include <string.h>

/* How far the kriged map, and a gap's estimate, may leave a step's readings, as a share of their
 * range. Kriging with a smooth variogram would otherwise run on freely beyond the last station. On
 * the side where the readings crowd, as they do under a ridge or a shower, it is less. */
#define MARGIN 0.06

/* An estimate widens that range by what remains of it after this many of its standard errors, so
 * that a summit stays cold while its station is silent. It is less by the share of the stations
 * that are silent, since a few readings say little of a step's range. */
#define STANDARD_ERRORS 3

static double limited(double value, const kpi_step_range *range)
{
    return kpi_clamp(value, -range->below, range->span + range->above);
}

/* The bounds hold for the residuals only where these are the values themselves. */
static kpi_step_range range_of(const kpi_job *job, size_t field, double low, double mean,
                               double high)
{
    const bool is_value = kpi_traits_of_kind(job->response.kind)->keeps_scale && field == 0;
    const double span = high - low, middle = kpi_clamp(mean - low, 0, span);
    kpi_step_range range = {low, span, MARGIN * fmin(span, 2 * middle),
                            MARGIN * fmin(span, 2 * (span - middle))};
    if (is_value && job->analysis.fields[field].terms.count == 0) {
        range.below = kpi_clamp(low - job->response.lower_bound, 0, range.below);
        range.above = kpi_clamp(job->response.upper_bound - high, 0, range.above);
    }
    return range;
}

/* As shares of all stations. */
static void count_readings(const kpi_job *job, const kpi_series *series, const kpi_batch *batch,
                           double *shares)
{
    const double share = 1 / (double)job->network.count;
    for (size_t station = 0; job->analysis.gap_count > 0 && station < job->network.count;
         station++) {
        const double *values = series->values + station * series->steps + batch->first;
        for (size_t s = 0; s < batch->steps; s++)
            shares[s] += isnan(values[s]) ? 0 : share;
    }
}

static void find_ranges(const kpi_job *job, size_t field, kpi_batch *batch)
{
    const kpi_field_study *study = &job->analysis.fields[field];
    double lows[KPI_MOST_BATCH_STEPS], highs[KPI_MOST_BATCH_STEPS], sums[KPI_MOST_BATCH_STEPS];
    double reporting[KPI_MOST_BATCH_STEPS] = {0};
    for (size_t s = 0; s < KPI_MOST_BATCH_STEPS; s++) {
        lows[s] = INFINITY;
        highs[s] = -INFINITY;
        sums[s] = 0;
    }
    count_readings(job, &study->series, batch, reporting);
    for (size_t station = 0; station < job->network.count; station++) {
        const size_t start = station * study->series.steps + batch->first;
        const double allowance = STANDARD_ERRORS * sqrt(study->gap_variances[station]);
        for (size_t s = 0; s < batch->steps; s++) {
            const double value = study->residuals[start + s];
            const double slack =
                isnan(study->series.values[start + s]) ? allowance * reporting[s] : 0;
            lows[s] = value + slack < lows[s] ? value + slack : lows[s];
            highs[s] = value - slack > highs[s] ? value - slack : highs[s];
            sums[s] += value;
        }
    }
    for (size_t s = 0; s < batch->steps; s++)
        batch->fields[field].ranges[s] =
            range_of(job, field, lows[s], sums[s] / (double)job->network.count, highs[s]);
}

/* The kriging has the estimates in their place, so only their patches carry them. */
static void aim_at_suspects(const kpi_job *job, size_t field, kpi_batch *batch)
{
    const kpi_readings *readings = job->input.readings;
    kpi_field_batch *own = &batch->fields[field];
    for (size_t at = 0; job->screened.count > 0 && at < job->region.key_count * batch->steps;
         at++) {
        const size_t station = job->region.keys[at / batch->steps], s = at % batch->steps,
                     step = batch->first + s;
        if (!kpi_meets_suspect(job, station, step))
            continue;
        double fields[KPI_MAX_FIELDS];
        kpi_fields_of_reading(job->response.kind,
                              readings->values[station * readings->step_count + step], fields);
        own->targets[at] = fields[field] - own->ranges[s].level -
                           kpi_terms_effect(&job->analysis.fields[field].terms, station, step);
    }
}

static void gather_stations(const kpi_job *job, size_t field, kpi_batch *batch)
{
    const kpi_field_study *study = &job->analysis.fields[field];
    kpi_field_batch *own = &batch->fields[field];
    double *out = batch->stations;
    for (size_t station = 0; station < job->network.count; station++) {
        const size_t start = station * study->series.steps + batch->first;
        for (size_t s = 0; s < batch->steps; s++) {
            const double value = study->residuals[start + s] - own->ranges[s].level;
            *out++ =
                isnan(study->series.values[start + s]) ? limited(value, &own->ranges[s]) : value;
        }
    }
    for (size_t key = 0; key < job->region.key_count; key++)
        memcpy(own->targets + key * batch->steps,
               batch->stations + job->region.keys[key] * batch->steps,
               batch->steps * sizeof(double));
    kpi_discount_poor_readings(&(kpi_error_batch){&job->input,
                                                  job->response.kind,
                                                  &job->analysis.process,
                                                  {&study->series, study->residuals, NULL},
                                                  batch->first,
                                                  batch->steps},
                               batch->stations);
}

/* A B-spline stays within its control points, so limiting those bounds the net for certain. */
static kpi_status fit_plane(const kpi_job *job, kpi_field_batch *own, const kpi_batch *batch,
                            kpi_error *error)
{
    const size_t steps = batch->steps, points = job->layout.net_columns * job->layout.net_rows;
    KPI_TRY(kpi_plane_fit(&job->plane, steps, batch->nodes, own->net, error));
    for (double *point = own->net; point < own->net + points * steps; point += steps) {
        for (size_t s = 0; s < steps; s++)
            point[s] = limited(point[s], &own->ranges[s]);
    }
    for (size_t key = 0; key < job->region.key_count; key++)
        kpi_key_basis_apply(&job->plane.key_bases[key], job->layout.net_columns, steps, own->net,
                            own->surface + key * steps);
    return KPI_OK;
}

static kpi_status fit_mesh(const kpi_job *job, kpi_field_batch *own, kpi_batch *batch,
                           kpi_error *error)
{
    double strays[KPI_MOST_BATCH_STEPS] = {0};
    KPI_TRY(kpi_mesh_plan_solve(&job->mesh, batch->steps, batch->nodes, own->targets, own->net,
                                strays, error));
    kpi_mesh_surface_at_keys(&job->mesh, job->region.key_count, batch->steps, own->net,
                             own->surface);
    for (size_t s = 0; own == batch->fields && s < batch->steps; s++) {
        if (own->ranges[s].span > 0)
            batch->quality.largest_stray =
                fmax(batch->quality.largest_stray, strays[s] / own->ranges[s].span);
    }
    return KPI_OK;
}

kpi_status kpi_batch_fit(kpi_batch *batch, const kpi_job *job, kpi_progress *progress,
                         kpi_error *error)
{
    for (size_t field = 0; field < job->analysis.field_count; field++) {
        kpi_field_batch *own = &batch->fields[field];
        find_ranges(job, field, batch);
        gather_stations(job, field, batch);
        aim_at_suspects(job, field, batch);
        KPI_TRY(kpi_kriging_apply(&job->kriging, batch->steps, batch->stations, batch->nodes,
                                  progress, error));
        for (size_t node = 0; node < job->kriging.node_count; node++) {
            double *values = batch->nodes + node * batch->steps;
            for (size_t s = 0; s < batch->steps; s++)
                values[s] = limited(values[s], &own->ranges[s]);
        }
        KPI_TRY(job->header.method == KPI_METHOD_MESH ? fit_mesh(job, own, batch, error)
                                                      : fit_plane(job, own, batch, error));
    }
    return KPI_OK;
}

bool kpi_batch_reserve(kpi_batch *batch, const kpi_job *job, size_t steps)
{
    const size_t points = job->layout.net_columns * job->layout.net_rows;
    batch->stations = kpi_allocate(job->network.count * steps, sizeof(double));
    batch->nodes = kpi_allocate(job->kriging.node_count * steps, sizeof(double));
    bool whole = batch->stations && batch->nodes;
    for (size_t field = 0; field < job->analysis.field_count; field++) {
        kpi_field_batch *own = &batch->fields[field];
        own->net = kpi_allocate(points * steps, sizeof(double));
        own->targets = kpi_allocate(job->region.key_count * steps, sizeof(double));
        own->surface = kpi_allocate(job->region.key_count * steps, sizeof(double));
        whole = whole && own->net && own->targets && own->surface;
    }
    return whole;
}

void kpi_batch_free(kpi_batch *batch)
{
    free(batch->stations);
    free(batch->nodes);
    for (size_t field = 0; field < KPI_MAX_FIELDS; field++) {
        free(batch->fields[field].net);
        free(batch->fields[field].targets);
        free(batch->fields[field].surface);
    }
}
