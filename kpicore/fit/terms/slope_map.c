/* Regresses each station's usual residual on how far its covariate stands out from its neighbours',
 * locally, with a kernel whose width and shrinkage are cross-validated on clusters of stations. */
#include "fit/terms/slope_map.h"

#include "base/parallel.h"
#include "base/status.h"

/* A cluster is about one neighbourhood, whose stations' residuals depend on each other. */
#define CLUSTER_SIZE 16
#define MOST_CLUSTERS 2048

/* The kernel's radii run from 8 station spacings to 128, and the prior's weight from that of a
 * quarter of a typical cluster to that of 64. */
#define NARROWEST 8
#define WIDTHS 5
#define WEAKEST_PRIOR 0.25
#define PRIORS 5

#define LEAST_GAIN 0.01  /* of the weighted squared residuals */
#define CHANCE_GAIN 10.0 /* over the number of stations; the best of 25 tries seldom gains more */
#define CELLS_PER_RADIUS 4
#define MOST_SIDE 256

typedef struct {
    double contrast, residual, variance;
} station_evidence;

typedef struct {
    kpi_place centre;
    double information, product;
} cluster;

typedef struct {
    const kpi_slope_map_question *question;
    const kpi_fitted_term *term;
    station_evidence *stations;
    size_t cluster_count;
    cluster *clusters;
    double squares;       /* of all weighted residuals */
    double radius, prior; /* the chosen ones */
} study;

static kpi_status weigh_station(void *context, size_t station, kpi_error *error)
{
    const study *job = context;
    const kpi_process *process = job->question->process;
    const size_t steps = job->question->residuals->readings->steps;
    double *residuals = KPI_NEW(double, steps), count = 0;
    if (!residuals)
        return KPI_NO_MEMORY(error);
    kpi_others others;
    kpi_weigh_others(process, station, &others);
    kpi_loo_residuals(job->question->residuals, station, &others, residuals);
    station_evidence *own = &job->stations[station];
    for (size_t k = 0; k < steps; k++) {
        own->residual += isnan(residuals[k]) ? 0 : residuals[k];
        count += !isnan(residuals[k]);
    }
    own->residual /= fmax(count, 1);
    own->variance = count > 0 ? others.variance + kpi_process_noise(process, station) : INFINITY;
    own->contrast = kpi_term_u(job->term, station, 0);
    for (size_t i = 0; i < others.count; i++)
        own->contrast -= others.weights[i] * kpi_term_u(job->term, others.neighbours[i].index, 0);
    free(residuals);
    return KPI_OK;
}

/* Weighed as by Student's t with four degrees of freedom, since some heights are plain wrong. */
static void sum_clusters(study *job)
{
    const kpi_network *network = job->question->process->network;
    double scale = 0;
    for (size_t i = 0; i < network->count; i++)
        scale +=
            pow(job->stations[i].residual, 2) / job->stations[i].variance / (double)network->count;
    for (size_t c = 0; c < job->cluster_count; c++) {
        size_t size;
        const uint32_t *members = kpi_tree_group(&network->tree, job->cluster_count, c, &size);
        cluster *sums = &job->clusters[c];
        for (size_t i = 0; i < size; i++) {
            const station_evidence *own = &job->stations[members[i]];
            const double weight = 1 / (scale * own->variance + own->residual * own->residual / 4);
            sums->information += weight * own->contrast * own->contrast;
            sums->product += weight * own->contrast * own->residual;
            job->squares += weight * own->residual * own->residual;
            for (int axis = 0; axis < 3; axis++)
                sums->centre.at[axis] += network->places[members[i]].at[axis] / (double)size;
        }
    }
}

/* `skipped` may be NULL. */
static cluster sum_around(const study *job, const kpi_place *place, double radius,
                          const cluster *skipped)
{
    cluster sums = {0};
    for (const cluster *near = job->clusters; near < job->clusters + job->cluster_count; near++) {
        const double rest = 1 - kpi_distance2(place, &near->centre) / (radius * radius);
        if (rest > 0 && near != skipped) {
            sums.information += rest * rest * rest * near->information;
            sums.product += rest * rest * rest * near->product;
        }
    }
    return sums;
}

/* Returns the share of the squared residuals that the best kernel removes. */
static double choose_kernel(study *job)
{
    double typical = 0, best = 0;
    for (size_t c = 0; c < job->cluster_count; c++)
        typical += job->clusters[c].information / (double)job->cluster_count;
    for (int w = 0; w < WIDTHS && typical > 0; w++) {
        const double radius = ldexp(NARROWEST * job->question->process->network->spacing, w);
        double gains[PRIORS] = {0};
        for (const cluster *own = job->clusters; own < job->clusters + job->cluster_count; own++) {
            const cluster around = sum_around(job, &own->centre, radius, own);
            for (int p = 0; p < PRIORS; p++) {
                const double prior = ldexp(WEAKEST_PRIOR * typical, 2 * p);
                const double slope = around.product / (around.information + prior);
                gains[p] += slope * (2 * own->product - slope * own->information);
            }
        }
        for (int p = 0; p < PRIORS; p++) {
            if (gains[p] > best) {
                best = gains[p];
                job->radius = radius;
                job->prior = ldexp(WEAKEST_PRIOR * typical, 2 * p);
            }
        }
    }
    return best / job->squares;
}

/* One cell beyond the border and the stations, so that around the globe it has no seam. */
static kpi_grid grid_for(const study *job)
{
    const kpi_readings *readings = job->question->readings;
    const kpi_region *region = job->question->region;
    kpi_box box = region->box;
    for (size_t i = 0; i < readings->station_count; i++)
        box = (kpi_box){fmin(box.x_min, readings->x[i]), fmin(box.y_min, readings->y[i]),
                        fmax(box.x_max, readings->x[i]), fmax(box.y_max, readings->y[i])};
    const double width = box.x_max - box.x_min, height = box.y_max - box.y_min;
    const double cell = job->radius / CELLS_PER_RADIUS;
    const double columns = fmin(ceil(width * region->scales[0] / cell), MOST_SIDE);
    const double rows = fmin(ceil(height * region->scales[1] / cell), MOST_SIDE);
    return (kpi_grid){
        box.x_min - width / columns, box.y_max + height / rows, width / columns, height / rows,
        (int32_t)columns + 2,        (int32_t)rows + 2};
}

static void draw_map(const study *job, const kpi_grid *grid, float *cells)
{
    for (int32_t j = 0; j < grid->rows; j++) {
        for (int32_t i = 0; i < grid->columns; i++, cells++) {
            kpi_place place;
            if (!kpi_earth_place(job->question->earth, grid->left + (i + 0.5) * grid->cell_width,
                                 grid->top - (j + 0.5) * grid->cell_height, &place))
                continue;
            const cluster around = sum_around(job, &place, job->radius, NULL);
            *cells = (float)(around.product / (around.information + job->prior));
        }
    }
}

static kpi_status add_map(const study *job, kpi_term_list *list, const kpi_column *covariate,
                          double gain, kpi_error *error)
{
    const kpi_readings *readings = job->question->readings;
    const kpi_grid grid = grid_for(job);
    float *cells = kpi_allocate((size_t)grid.columns * (size_t)grid.rows, sizeof(float));
    double *factors = KPI_NEW(double, readings->station_count);
    const kpi_array_raster map = {grid, cells};
    const kpi_raster raster = kpi_raster_of_array(&map);
    kpi_status status = cells && factors ? KPI_OK : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        draw_map(job, &grid, cells);
    for (size_t i = 0; status == KPI_OK && i < readings->station_count; i++)
        status = kpi_raster_sample(&raster, 0, readings->x[i], readings->y[i], &factors[i], error);
    if (status == KPI_OK)
        status = kpi_add_term(list, job->term->term, covariate, factors, readings, error);
    free(factors);
    if (status != KPI_OK) {
        free(cells);
        return status;
    }
    list->terms[list->count - 1].slope_map = map;
    list->terms[list->count - 1].gain = 1 - sqrt(1 - gain);
    return KPI_OK;
}

kpi_status kpi_try_slope_map(const kpi_slope_map_question *question, kpi_term_list *list,
                             size_t index, const kpi_column *covariate, kpi_error *error)
{
    const kpi_network *network = question->process->network;
    const size_t size = CLUSTER_SIZE * (1 + network->count / (CLUSTER_SIZE * MOST_CLUSTERS));
    study job = {.question = question,
                 .term = &list->terms[index],
                 .stations = KPI_NEW(station_evidence, network->count),
                 .cluster_count = kpi_tree_group_count(&network->tree, size)};
    job.clusters = KPI_NEW(cluster, job.cluster_count);
    kpi_status status = job.stations && job.clusters ? KPI_OK : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        status = kpi_parallel(network->threads, network->count, weigh_station, &job, error);
    if (status == KPI_OK) {
        sum_clusters(&job);
        const double gain = choose_kernel(&job);
        if (gain > fmax(LEAST_GAIN, CHANCE_GAIN / (double)network->count))
            status = add_map(&job, list, covariate, gain, error);
    }
    free(job.stations);
    free(job.clusters);
    return status;
}
