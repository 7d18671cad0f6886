/* The stages of a fit, in order. */
#include "base/parallel.h"
#include "base/status.h"
#include "fit/distribution/left_out.h"
#include "fit/kriging/stated_errors.h"
#include "fit/mesh/mesh_surface.h"
#include "fit/output/error_surface.h"
#include "fit/output/model_sections.h"
#include "fit/output/moving_steps.h"
#include "fit/output/remarks.h"

static kpi_status plan_kriging(kpi_job *job, const double *x, const double *y, size_t columns,
                               size_t rows, kpi_error *error)
{
    kpi_kriging_free(&job->kriging);
    free(job->nodes);
    if (!(job->nodes = KPI_NEW(kpi_place, columns * rows)))
        return KPI_NO_MEMORY(error);
    kpi_earth_places(&job->earth, x, y, columns * rows, job->network.places[0], job->nodes);
    return kpi_kriging_plan(&job->kriging, &job->analysis.process,
                            (kpi_node_grid){job->nodes, columns, rows}, error);
}

/* On the scale of the variance net. */
static void set_gap_variances(kpi_job *job)
{
    const kpi_analysis *analysis = &job->analysis;
    const size_t fields = kpi_traits_of_kind(job->response.kind)->variance_fields;
    for (size_t i = 0; i < job->plane.patch_count; i++) {
        const size_t station = job->region.keys[job->plane.patch_keys[i]];
        double variance = 0, sill = 0;
        for (size_t f = 0; f < fields; f++) {
            variance += analysis->fields[f].gap_variances[station];
            sill += analysis->fields[f].mean_sill;
        }
        job->plane.patches[i].gap_variance = sill > 0 ? variance / sill : 0;
    }
}

static kpi_status survey(kpi_job *job, kpi_error *error)
{
    const kpi_readings *readings = job->input.readings;
    const kpi_fit_options *options = job->input.options;
    const int threads = (int)fmin(fmax(options->threads, 1), KPI_MAX_THREADS);
    KPI_TRY(kpi_check_input(&job->input, &job->stats, error));
    KPI_TRY(kpi_earth_open(&job->earth, readings->crs, error));
    if (job->input.reading_steps) {
        if (!(job->moving = KPI_NEW(kpi_moving_fit, 1)))
            return KPI_NO_MEMORY(error);
        KPI_TRY(kpi_reading_list_make(&job->moving->found.list, &job->input, &job->earth, error));
        readings = &job->moving->found.list.network;
    }
    KPI_TRY(kpi_region_find(&job->region, readings, &options->border, &job->earth, error));
    if (job->region.period > 0 && job->input.trend == KPI_TREND_LINEAR)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT,
                        "no plane goes right round the globe; fit without a trend");
    KPI_TRY(kpi_progress_advance(&job->progress, 0.2, error));
    KPI_TRY(
        kpi_network_survey(&job->network, readings, &job->earth, threads, &job->progress, error));
    job->response =
        job->moving ? kpi_choose_list_response(&job->moving->found.list, &job->input, &job->stats)
                    : kpi_choose_response(&job->input, &job->stats, job->network.tree.order);
    return KPI_OK;
}

/* Readings that are dropped no longer count, nor stretch the colours. */
static kpi_status screen(kpi_job *job, kpi_error *error)
{
    KPI_TRY(
        kpi_screen_readings(&job->screened, &job->input, job->response.kind, &job->network, error));
    if (job->screened.count == 0 || job->input.screen != KPI_SCREEN_DROP)
        return KPI_OK;
    const kpi_readings *sound = job->input.readings = &job->screened.sound;
    job->stats.count -= job->screened.count;
    job->stats.lowest = job->stats.highest = NAN;
    for (size_t cell = 0; cell < sound->station_count * sound->step_count; cell++) {
        job->stats.lowest = fmin(job->stats.lowest, sound->values[cell]);
        job->stats.highest = fmax(job->stats.highest, sound->values[cell]);
    }
    return KPI_OK;
}

static kpi_status analyse(kpi_job *job, const kpi_variogram_request *variogram, kpi_error *error)
{
    const kpi_analysis_input given = {&job->input,   job->response.kind, &job->earth,
                                      &job->region,  &job->network,      variogram,
                                      &job->screened};
    KPI_TRY(
        kpi_station_error_variances(&job->input, job->response.kind, &job->error_variances, error));
    job->network.error_variances = job->error_variances;
    KPI_TRY(job->moving ? kpi_analyse_list(&job->moving->found, &job->analysis, &given, error)
                        : kpi_analyse(&job->analysis, &given, error));
    /* A term may well lead below zero where no station is, as on a summit. */
    if (job->response.is_positive && job->analysis.fields[0].terms.count > 0)
        job->response.lower_bound = -INFINITY;
    return KPI_OK;
}

static kpi_status plan_stations(kpi_job *job, kpi_error *error)
{
    KPI_TRY(plan_kriging(job, job->plane.node_x, job->plane.node_y, job->plane.x.node_count,
                         job->plane.y.node_count, error));
    KPI_TRY(kpi_fit_error_surface(job, error));
    set_gap_variances(job);
    if (job->input.options->method == KPI_METHOD_MESH)
        KPI_TRY(plan_kriging(job, job->mesh.node_x, job->mesh.node_y, job->mesh.counts.u_lines,
                             job->mesh.counts.v_lines, error));
    return KPI_OK;
}

static kpi_status run(kpi_job *job, const kpi_sink *sink, kpi_error *error)
{
    const kpi_fit_options *options = job->input.options;
    const bool mesh = options->method == KPI_METHOD_MESH;
    kpi_variogram_request variogram;
    KPI_TRY(kpi_variogram_parse(options->variogram, &variogram, error));
    job->progress = (kpi_progress){options->progress, options->context, 0, 0.1};
    KPI_TRY(survey(job, error));
    if (mesh)
        KPI_TRY(kpi_mesh_surface_plan(&job->mesh, options, &job->region, error));
    KPI_TRY(kpi_progress_stage(&job->progress, 0.3, error));
    KPI_TRY(screen(job, error));
    KPI_TRY(analyse(job, &variogram, error));
    KPI_TRY(kpi_progress_stage(&job->progress, 0.4, error));
    KPI_TRY(kpi_plane_make(&job->plane, &job->region, &job->network, &job->earth,
                           &job->analysis.variogram, options->density, error));
    KPI_TRY(kpi_progress_advance(&job->progress, 0.3, error));
    KPI_TRY(job->moving ? kpi_plan_moving_steps(job, error) : plan_stations(job, error));
    KPI_TRY(kpi_learn_errors(job, error));
    KPI_TRY(kpi_write_model(job, sink, error));
    kpi_remark_on_fit(job);
    return KPI_OK;
}

kpi_status kpi_request_fit(const kpi_fit_request *request, const kpi_sink *sink, kpi_error *error)
{
    kpi_job *job = KPI_NEW(kpi_job, 1);
    if (!job)
        return KPI_NO_MEMORY(error);
    kpi_status status = kpi_accept_request(request, &job->input, error);
    if (status == KPI_OK)
        status = run(job, sink, error);
    kpi_writer_free(&job->writer);
    kpi_moving_fit_free(job->moving);
    free(job->variance_net);
    free(job->calibration.local_sills);
    free(job->nodes);
    free(job->error_variances);
    kpi_variance_nets_free(&job->step_variances);
    kpi_kriging_free(&job->kriging);
    kpi_mesh_plan_free(&job->mesh);
    kpi_plane_free(&job->plane);
    kpi_analysis_free(&job->analysis);
    kpi_screened_free(&job->screened);
    kpi_network_free(&job->network);
    kpi_region_free(&job->region);
    kpi_earth_close(&job->earth);
    free(job);
    return status;
}

kpi_status kpi_fit(const kpi_readings *readings, const kpi_fit_options *options,
                   const kpi_sink *sink, kpi_error *error)
{
    const kpi_fit_request request = kpi_plain_request(readings, options);
    return kpi_request_fit(&request, sink, error);
}
