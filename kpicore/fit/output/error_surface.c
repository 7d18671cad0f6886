/* Calibrates kriging's variance at the nodes, fits the net to it, and averages that. */
#include "fit/output/error_surface.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/output/epoch_variances.h"
#include "model/outline.h"

#define MOST_DRAWS 100000 /* for a border that fills little of its box */

/* The local sills are means of 17 stations, so they are kriged to every fourth node, under a
 * variogram that only joins them smoothly. */
#define SILL_STRIDE 4
#define SILL_RANGE 10 /* spacings */
#define SILL_NUGGET 0.05

typedef struct {
    size_t count;
    double x[KPI_MAP_SAMPLE], y[KPI_MAP_SAMPLE], distances[KPI_MAP_SAMPLE];
} map_sample;

/* The k-th of a sequence that fills the unit cube evenly. */
static double draw(size_t k, int axis)
{
    static const double steps[] = {0.8191725133961644, 0.6710436067037892, 0.5497004779019703};
    return fmod(0.5 + (double)k * steps[axis], 1);
}

/* Evenly by area on the ground, so a box of degrees gets fewer toward a pole. */
static kpi_status sample_map(const kpi_job *job, map_sample *sample, kpi_error *error)
{
    const kpi_box *box = &job->region.box;
    const double to_radians = job->earth.x_period > 0 ? job->earth.unit : 0;
    const double widest = cos(to_radians * kpi_clamp(0, box->y_min, box->y_max));
    kpi_outline outline;
    const kpi_status status = kpi_outline_build(&outline, &job->input.options->border, error);
    for (size_t k = 0; status == KPI_OK && k < MOST_DRAWS && sample->count < KPI_MAP_SAMPLE; k++) {
        const double x = box->x_min + draw(k, 0) * (box->x_max - box->x_min);
        const double y = box->y_min + draw(k, 1) * (box->y_max - box->y_min);
        kpi_place place;
        kpi_neighbour nearest;
        if (draw(k, 2) * widest > cos(to_radians * y) || !kpi_outline_contains(&outline, x, y) ||
            !kpi_earth_place(&job->earth, x, y, &place))
            continue;
        kpi_tree_nearest(&job->network.tree, &place, NULL, 1, &nearest);
        sample->x[sample->count] = x;
        sample->y[sample->count] = y;
        sample->distances[sample->count++] = sqrt(nearest.distance2);
    }
    kpi_outline_free(&outline);
    qsort(sample->distances, sample->count, sizeof(double), kpi_by_number);
    return status;
}

static size_t node_next_to(const kpi_knot_axis *axis, double place)
{
    const size_t above = kpi_count_below(axis->nodes, axis->node_count - 1, place);
    return above - (above > 0 && place - axis->nodes[above - 1] < axis->nodes[above] - place);
}

kpi_status kpi_sample_nodes(const kpi_job *job, size_t nodes[KPI_MAP_SAMPLE], size_t *count,
                            kpi_error *error)
{
    map_sample *sample = KPI_NEW(map_sample, 1);
    const kpi_status status = sample ? sample_map(job, sample, error) : KPI_NO_MEMORY(error);
    for (*count = 0; status == KPI_OK && *count < sample->count; ++*count)
        nodes[*count] = node_next_to(&job->plane.y, sample->y[*count]) * job->plane.x.node_count +
                        node_next_to(&job->plane.x, sample->x[*count]);
    free(sample);
    return status;
}

static size_t coarse_count(size_t count)
{
    return (count + SILL_STRIDE - 2) / SILL_STRIDE + 1;
}

/* Bilinear between the coarse nodes. */
static double refined(const kpi_node_grid *coarse, const double *values, size_t column, size_t row)
{
    const size_t i = column / SILL_STRIDE, j = row / SILL_STRIDE;
    const double s = (double)(column % SILL_STRIDE) / SILL_STRIDE;
    const double t = (double)(row % SILL_STRIDE) / SILL_STRIDE;
    const double *low = values + j * coarse->columns + i,
                 *high = t > 0 ? low + coarse->columns : low;
    return (1 - t) * (low[0] + s * (low[s > 0] - low[0])) +
           t * (high[0] + s * (high[s > 0] - high[0]));
}

/* `roots` has room for the stations and then the coarse nodes. Square roots keep a rough region's
 * large sills from leaking into a calm one. */
static kpi_status scale_locally(kpi_job *job, const kpi_node_grid *coarse, double *roots,
                                double *variances, kpi_error *error)
{
    const kpi_node_grid *grid = &job->kriging.grid;
    const kpi_variogram smooth = {KPI_EXPONENTIAL, SILL_RANGE * job->network.spacing, SILL_NUGGET,
                                  .ratio = 1};
    const kpi_process process = kpi_process_of(&job->network, &smooth);
    double *at_nodes = roots + job->network.count, least = INFINITY;
    for (size_t station = 0; station < job->network.count; station++) {
        roots[station] = sqrt(job->calibration.local_sills[station]);
        least = KPI_LESSER(least, roots[station]);
    }
    kpi_kriging kriging;
    kpi_status status = kpi_kriging_plan(&kriging, &process, *coarse, error);
    if (status == KPI_OK)
        status = kpi_kriging_apply(&kriging, 1, roots, at_nodes, &job->progress, error);
    kpi_kriging_free(&kriging);
    for (size_t row = 0; status == KPI_OK && row < grid->rows; row++) {
        for (size_t column = 0; column < grid->columns; column++) {
            const double root = fmax(refined(coarse, at_nodes, column, row), least);
            variances[row * grid->columns + column] *= root * root;
        }
    }
    job->least_local_sill = least * least;
    return status;
}

static kpi_status apply_local_sills(kpi_job *job, double *variances, kpi_error *error)
{
    const kpi_node_grid *grid = &job->kriging.grid;
    const size_t columns = coarse_count(grid->columns), rows = coarse_count(grid->rows);
    kpi_place *places = KPI_NEW(kpi_place, columns * rows);
    double *roots = KPI_NEW(double, job->network.count + columns * rows);
    for (size_t k = 0; places && k < columns * rows; k++)
        places[k] =
            grid->places[KPI_LESSER(k / columns * SILL_STRIDE, grid->rows - 1) * grid->columns +
                         KPI_LESSER(k % columns * SILL_STRIDE, grid->columns - 1)];
    const kpi_status status =
        places && roots
            ? scale_locally(job, &(kpi_node_grid){places, columns, rows}, roots, variances, error)
            : KPI_NO_MEMORY(error);
    free(places);
    free(roots);
    return status;
}

static kpi_status find_variances(kpi_job *job, const map_sample *sample, double *variances,
                                 kpi_error *error)
{
    const kpi_field_study *field = &job->analysis.fields[0];
    const kpi_filled_series series = {&field->series, field->residuals, NULL};
    const kpi_calibration_input given = {&job->analysis.process, &series, field->sills,
                                         sample->count, sample->distances};
    KPI_TRY(kpi_calibrate(&job->calibration, &given, error));
    KPI_TRY(kpi_progress_stage(&job->progress, 0.55, error));
    KPI_TRY(kpi_kriging_variances(&job->kriging, variances, &job->progress, error));
    for (size_t node = 0; node < job->kriging.node_count; node++)
        variances[node] *= kpi_far_factor(&job->calibration, variances[node]);
    job->least_local_sill = 1;
    KPI_TRY(kpi_progress_stage(&job->progress, 0.6, error));
    return job->calibration.local_sills ? apply_local_sills(job, variances, error) : KPI_OK;
}

/* The error at the stations is known in the readings' units, whatever the kind. Over the map it is
 * larger or smaller as the variance is. */
static double map_rmse(const kpi_job *job, const map_sample *sample, const double *net)
{
    const kpi_plane *plane = &job->plane;
    double sum = 0;
    for (size_t k = 0; k < sample->count; k++) {
        const kpi_key_basis basis =
            kpi_key_basis_at(&plane->x.knots, &plane->y.knots, sample->x[k], sample->y[k]);
        double variance;
        kpi_key_basis_apply(&basis, plane->x.knots.count, 1, net, &variance);
        sum += fmax(variance, 0) / (double)sample->count;
    }
    const double at_stations = job->calibration.station_variance;
    return job->analysis.loo_rmse * (sum > 0 && at_stations > 0 ? sqrt(sum / at_stations) : 1);
}

kpi_status kpi_fit_error_surface(kpi_job *job, kpi_error *error)
{
    const size_t points = job->plane.x.knots.count * job->plane.y.knots.count;
    map_sample *sample = KPI_NEW(map_sample, 1);
    double *net = KPI_NEW(double, points), *variances = KPI_NEW(double, job->kriging.node_count);
    job->variance_net = KPI_NEW(float, points);
    kpi_status status = sample && net && variances && job->variance_net
                            ? sample_map(job, sample, error)
                            : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        status = find_variances(job, sample, variances, error);
    if (status == KPI_OK)
        status = kpi_plane_fit(&job->plane, 1, variances, net, error);
    if (status == KPI_OK)
        status = kpi_fit_epoch_variances(job, variances, error);
    for (size_t i = 0; status == KPI_OK && i < points; i++)
        job->variance_net[i] = (float)net[i];
    if (status == KPI_OK)
        job->map_rmse = map_rmse(job, sample, net);
    free(sample);
    free(net);
    free(variances);
    return status;
}
