/* Lists the fit's findings, then the caller's items. */
#include "fit/output/model_metadata.h"

#include "fit/mesh/mesh_surface.h"

#include <string.h>

/* Per unit of the covariate where the shape is linear, else per unit of the shape; over the steps
 * that have the covariate. */
static double mean_slope(const kpi_job *job, const kpi_fitted_term *term)
{
    double sum = 0, count = 0;
    for (size_t step = 0; step < job->input.readings->step_count; step++) {
        sum += term->slopes[step].inner;
        count += !isnan(kpi_column_at(&term->u, 0, step));
    }
    return sum / fmax(count, 1);
}

static void describe_shape(const kpi_term *term, const char *name, kpi_strings *metadata)
{
    if (term->shape == KPI_SHAPE_LINEAR)
        kpi_strings_add(metadata, "COVARIATE_%s_SHAPE=linear", name);
    else
        kpi_strings_add(metadata, "COVARIATE_%s_SHAPE=%s:origin=%.4g:scale=%.4g", name,
                        term->shape == KPI_SHAPE_LOG ? "log" : "saturating", term->origin,
                        term->scale);
}

/* By its first term, which is in the first field that has one. */
static void describe_covariate(const kpi_job *job, size_t layer, kpi_strings *metadata)
{
    const char *name = job->layers[layer].name;
    const kpi_fitted_term *first = NULL;
    double left = 1;
    for (size_t k = 0; k < job->term_count; k++) {
        if (job->terms[k].layer != (int32_t)layer)
            continue;
        first = first ? first : job->fitted[k];
        left *= job->terms[k].field == first->term.field ? 1 - job->fitted[k]->gain : 1;
        if (job->terms[k].slope_map != KPI_NO_LAYER)
            kpi_strings_add(metadata, "COVARIATE_%s_SLOPE_VARIES=YES", name);
    }
    kpi_strings_add(metadata, "COVARIATE_%s_GAIN=%.3f", name, 1 - left);
    if (!first) {
        kpi_strings_add(metadata, "COVARIATE_%s_SHAPE=none", name);
        return;
    }
    describe_shape(&first->term, name, metadata);
    kpi_strings_add(metadata, "COVARIATE_%s_SLOPE=%.4g", name, mean_slope(job, first));
    if (strcmp(name, KPI_ELEVATION) == 0)
        kpi_strings_add(metadata, "ELEVATION_SLOPE=%.4g", mean_slope(job, first));
}

static void describe_covariates(const kpi_job *job, kpi_strings *metadata)
{
    char names[KPI_MAX_COVARIATES * (KPI_MAX_COVARIATE_NAME + 1) + 1] = "";
    for (size_t i = 0, used = 0; i < job->input.covariate_count; i++, used = strlen(names))
        kpi_print(names + used, sizeof names - used, "%s%s", i ? "," : "", job->layers[i].name);
    if (*names)
        kpi_strings_add(metadata, "COVARIATES=%s", names);
    for (size_t i = 0; i < job->input.covariate_count; i++)
        describe_covariate(job, i, metadata);
}

static void describe_list(const kpi_event_variogram *whole, kpi_strings *metadata)
{
    kpi_strings_add(metadata, "MOVING=YES");
    kpi_strings_add(metadata, "LASTING_SHARE=%.3g", whole->lasting_share);
    kpi_strings_add(metadata, "LASTING_RANGE=%.4g", whole->lasting_range);
    kpi_strings_add(metadata, "MEMORY_HOURS=%.4g", whole->memory / 3600);
}

void kpi_describe_model(const kpi_job *job, kpi_strings *metadata)
{
    const kpi_fit_options *options = job->input.options;
    const bool mesh = options->method == KPI_METHOD_MESH;
    const size_t steps = job->input.readings->step_count;
    char variogram[200];
    kpi_variogram_print(&job->analysis.variogram, variogram, sizeof variogram);
    metadata->size = 0;
    kpi_strings_add(metadata, "CRS=%s", job->earth.wkt);
    kpi_strings_add(metadata, "METHOD=%s", mesh ? "mesh" : "patch");
    kpi_strings_add(metadata, "KIND=%s", kpi_kind_name(job->response.kind));
    kpi_strings_add(metadata, "TREND=%s", job->analysis.has_trend ? "linear" : "none");
    kpi_strings_add(metadata, "STATIONS=%zu", kpi_stored_stations(job));
    kpi_strings_add(metadata, "STATIONS_INSIDE=%zu",
                    job->moving ? job->moving->found.list.sensors_inside : job->region.key_count);
    kpi_strings_add(metadata, "READINGS=%zu", job->stats.count);
    kpi_strings_add(metadata, "GAPS_FILLED=%zu", options->fill_gaps ? job->analysis.gap_count : 0);
    kpi_strings_add(metadata, "VARIOGRAM=%s", variogram);
    if (job->moving)
        describe_list(&job->moving->found.whole.variogram, metadata);
    if (mesh) {
        kpi_mesh_surface_describe(&job->mesh, metadata);
        kpi_strings_add(metadata, "MAX_STRAY=%.3g", job->quality.largest_stray);
    }
    kpi_strings_add(metadata, "CONTROL_POINTS=%zux%zux%zu", job->layout.net_columns,
                    job->layout.net_rows, steps > 3 ? steps + 2 : steps);
    if (!mesh)
        kpi_strings_add(metadata, "PATCHES=%zu",
                        job->moving ? job->moving->patch_count : job->region.key_count);
    kpi_strings_add(metadata, "MAX_ERROR=%.3g", job->quality.largest_error);
    kpi_strings_add(metadata, "LEAVE_ONE_OUT_RMSE=%.4g", job->analysis.loo_rmse);
    kpi_strings_add(metadata, "MAP_RMSE=%.4g", job->map_rmse);
    describe_covariates(job, metadata);
    for (const char *const *item = options->metadata; item && *item; item++)
        kpi_strings_add(metadata, "%s", *item);
}
