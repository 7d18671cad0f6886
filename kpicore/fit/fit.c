/* The stages of a fit, in order. */
#include "base/parallel.h"
#include "base/status.h"
#include "fit/fit_state.h"

kpi_fit_options kpi_fit_defaults(void)
{
    return (kpi_fit_options){.method = KPI_METHOD_PATCH,
                             .fill_gaps = true,
                             .lower_bound = NAN,
                             .upper_bound = INFINITY,
                             .threads = 1};
}

kpi_status kpi_report_progress(const kpi_fit_options *options, double done, kpi_error *error)
{
    if (options->progress && !options->progress(options->context, done))
        return KPI_FAIL(error, KPI_ERR_CANCELLED, "the fit was cancelled");
    return KPI_OK;
}

static kpi_status plan_kriging(kpi_job *job, const double *x, const double *y, size_t count,
                               kpi_error *error)
{
    kpi_place *nodes = KPI_NEW(kpi_place, count);
    if (!nodes)
        return KPI_NO_MEMORY(error);
    /* A corner of the box may lie off the projection's earth; any nearby place will do there. */
    size_t reached = 0;
    kpi_place last = job->network.places[0];
    while (reached < count && !kpi_earth_place(&job->earth, x[reached], y[reached], &last))
        reached++;
    for (size_t i = 0; i < count; i++) {
        kpi_earth_place(&job->earth, x[i], y[i], &last);
        nodes[i] = last;
    }
    kpi_kriging_free(&job->kriging);
    const kpi_status status =
        kpi_kriging_plan(&job->kriging, &job->analysis.field, nodes, count, error);
    free(nodes);
    return status;
}

static kpi_status fit_variance(kpi_job *job, kpi_error *error)
{
    kpi_plane *plane = &job->plane;
    const size_t points = plane->x.knots.count * plane->y.knots.count;
    double *net = KPI_NEW(double, points);
    job->variance_net = KPI_NEW(float, points);
    const kpi_status status = net && job->variance_net
                                  ? kpi_plane_fit(plane, 1, job->kriging.variances, net, error)
                                  : KPI_NO_MEMORY(error);
    for (size_t i = 0; status == KPI_OK && i < points; i++)
        job->variance_net[i] = (float)net[i];
    free(net);
    for (size_t i = 0; i < plane->patch_count; i++)
        plane->patches[i].gap_variance =
            job->analysis.gap_variances[job->region.keys[plane->patch_keys[i]]];
    return status;
}

static kpi_status prepare(kpi_job *job, kpi_error *error)
{
    const kpi_readings *readings = job->readings;
    const kpi_fit_options *options = job->options;
    const kpi_series series = {readings->step_count, readings->times, readings->values};
    const int threads = (int)fmin(fmax(options->threads, 1), KPI_MAX_THREADS);
    kpi_variogram_request request;
    KPI_TRY(kpi_variogram_parse(options->variogram, &request, error));
    KPI_TRY(kpi_check_input(readings, options, &job->extremes, error));
    KPI_TRY(kpi_earth_open(&job->earth, readings->crs, error));
    KPI_TRY(kpi_region_find(&job->region, readings, &options->border, &job->earth, error));
    KPI_TRY(kpi_network_build(&job->network, readings, &job->earth, threads, error));
    KPI_TRY(kpi_plane_make(&job->plane, &job->region, &job->network, &job->earth, options->density,
                           error));
    if (options->method == KPI_METHOD_MESH)
        KPI_TRY(kpi_mesh_surface_plan(job, error));
    KPI_TRY(kpi_report_progress(options, 0.05, error));
    return kpi_analyse(&job->analysis, &job->network, &series, &request, options->fill_gaps, error);
}

static kpi_status run(kpi_job *job, const kpi_sink *sink, kpi_error *error)
{
    const bool mesh = job->options->method == KPI_METHOD_MESH;
    KPI_TRY(prepare(job, error));
    KPI_TRY(kpi_report_progress(job->options, 0.3, error));
    KPI_TRY(plan_kriging(job, job->plane.node_x, job->plane.node_y, job->plane.node_count, error));
    KPI_TRY(fit_variance(job, error));
    if (mesh)
        KPI_TRY(plan_kriging(job, job->mesh.node_x, job->mesh.node_y, job->mesh.node_count, error));
    KPI_TRY(kpi_report_progress(job->options, 0.5, error));
    KPI_TRY(kpi_write_model(job, sink, error));
    kpi_remark_on_fit(job);
    if (mesh)
        kpi_mesh_surface_judge(job);
    return KPI_OK;
}

kpi_status kpi_fit(const kpi_readings *readings, const kpi_fit_options *options,
                   const kpi_sink *sink, kpi_error *error)
{
    kpi_job job = {.readings = readings, .options = options};
    const kpi_status status = run(&job, sink, error);
    kpi_writer_free(&job.writer);
    free(job.variance_net);
    kpi_kriging_free(&job.kriging);
    kpi_mesh_plan_free(&job.mesh);
    kpi_plane_free(&job.plane);
    kpi_analysis_free(&job.analysis);
    kpi_network_free(&job.network);
    kpi_region_free(&job.region);
    kpi_earth_close(&job.earth);
    return status;
}
