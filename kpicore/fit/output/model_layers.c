/* Joins the fields' terms into one list, and embeds their rasters. */
#include "fit/output/model_layers.h"

#include "base/plain_text.h"
#include "base/status.h"

static void embed(kpi_job *job, size_t layer, const kpi_raster *raster)
{
    if (!raster->read)
        return;
    job->rasters[layer] = *raster;
    job->layers[layer].flags |= KPI_LAYER_EMBEDDED;
    job->layers[layer].grid = raster->grid;
}

static void list_term(kpi_job *job, const kpi_fitted_term *fitted)
{
    kpi_term *term = &job->terms[job->term_count];
    job->fitted[job->term_count++] = fitted;
    *term = fitted->term;
    if (term->layer >= 0)
        embed(job, (size_t)term->layer, &job->input.covariates[term->layer].raster);
    if (fitted->slope_map.cells) {
        const kpi_raster map = kpi_raster_of_array(&fitted->slope_map);
        job->layers[job->layer_count] =
            (kpi_layer){.name = "slope_map", .flags = KPI_LAYER_SLOPE_MAP};
        embed(job, job->layer_count, &map);
        term->slope_map = (int32_t)job->layer_count++;
    }
}

void kpi_list_layers(kpi_job *job)
{
    job->layer_count = job->input.covariate_count;
    for (size_t i = 0; i < job->layer_count; i++) {
        const kpi_covariate *covariate = &job->input.covariates[i];
        kpi_print(job->layers[i].name, sizeof job->layers[i].name, "%s", covariate->name);
        job->layers[i].flags = covariate->varies ? KPI_LAYER_VARIES : 0;
    }
    for (size_t field = 0; field < job->analysis.field_count; field++) {
        const kpi_term_list *list = &job->analysis.fields[field].terms;
        for (size_t k = 0; k < list->count; k++)
            list_term(job, &list->terms[k]);
    }
}

static void note_extremes(kpi_job *job, size_t layer, double low, double high)
{
    for (size_t k = 0; k < job->term_count && low <= high; k++) {
        const kpi_term *term = &job->terms[k];
        if (term->layer != (int32_t)layer || term->slope_map != KPI_NO_LAYER)
            continue;
        const double a = kpi_term_shape(term, low), b = kpi_term_shape(term, high);
        job->farthest_beyond[k] = fmax(fmax(term->low - fmin(a, b), fmax(a, b) - term->high), 0);
    }
}

static kpi_status write_layer(kpi_job *job, size_t layer, float *cells, kpi_error *error)
{
    const kpi_raster *raster = &job->rasters[layer];
    const kpi_grid *grid = &raster->grid;
    const size_t steps =
        job->layers[layer].flags & KPI_LAYER_VARIES ? job->input.readings->step_count : 1;
    float low = INFINITY, high = -INFINITY;
    for (size_t step = 0; step < steps; step++) {
        for (int32_t row = 0; row < grid->rows; row++) {
            if (!raster->read(raster->context, step, row, 0, grid->columns, cells))
                return KPI_FAIL(error, KPI_ERR_IO, "cannot read the covariate %s; check its raster",
                                job->layers[layer].name);
            for (int32_t i = 0; i < grid->columns; i++) {
                low = cells[i] < low ? cells[i] : low;
                high = cells[i] > high ? cells[i] : high;
            }
            KPI_TRY(
                kpi_writer_add(&job->writer, cells, (size_t)grid->columns, sizeof *cells, error));
        }
        KPI_TRY(kpi_report_progress(job->input.options, 0.5, error));
    }
    note_extremes(job, layer, low, high);
    return KPI_OK;
}

kpi_status kpi_write_cells(kpi_job *job, kpi_error *error)
{
    float *cells = KPI_NEW(float, KPI_MAX_HEIGHTS_SIDE);
    kpi_status status = cells ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t layer = 0; status == KPI_OK && layer < job->layer_count; layer++) {
        if (job->layers[layer].flags & KPI_LAYER_EMBEDDED)
            status = write_layer(job, layer, cells, error);
    }
    free(cells);
    return status;
}
