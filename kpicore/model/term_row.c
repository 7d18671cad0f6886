/* Works out each term's u along a row, keeps it unless it varies in time, and applies its slope. */
#include "model/term_row.h"

#include "base/status.h"
#include "format/step_reader.h"
#include "model/term_shape.h"

typedef struct {
    kpi_model *model;
    kpi_evaluator *evaluator;
    const double *given;
    const kpi_row *row;
    size_t count;
    kpi_derivative derivative;
} row_job;

/* `changes` are used only along a derivative. */
typedef struct {
    double *values, *changes;
} line;

static kpi_status read_layer(const row_job *job, size_t index, size_t step,
                             kpi_derivative derivative, double *out, kpi_error *error)
{
    kpi_model *model = job->model;
    const kpi_open_layer *layer = &model->layers[index];
    const kpi_raster_cut cut = {&layer->raster,  step,        &job->evaluator->columns,
                                job->row->reach, job->row->y, derivative};
    if (!layer->raster.read) { /* a point's gradient is then that on level ground */
        for (size_t i = 0; i < job->count; i++)
            out[i] = derivative == KPI_NO_DERIVATIVE ? NAN : 0;
        return KPI_OK;
    }
    model->layer_error.status = KPI_OK;
    const kpi_status status =
        kpi_raster_line(&job->evaluator->layers[index], model->kernels, &cut, out, error);
    const kpi_error *cause = &model->layer_error;
    if (status != KPI_ERR_IO)
        return status;
    if (cause->status != KPI_OK)
        return KPI_FAIL(error, cause->status, "%s", cause->message);
    return KPI_FAIL(error, KPI_ERR_IO, "cannot read the covariate %s; check its raster",
                    layer->info.name);
}

static void fill_coordinate(const row_job *job, int32_t layer, const line *out)
{
    const double *x = job->evaluator->columns.x + job->row->reach.from;
    for (size_t i = 0; i < job->count; i++)
        out->values[i] = layer == KPI_LAYER_X ? x[i] : job->row->y;
    for (size_t i = 0; job->derivative != KPI_NO_DERIVATIVE && i < job->count; i++)
        out->changes[i] = (layer == KPI_LAYER_X) == (job->derivative == KPI_ALONG_X);
}

static kpi_status fill_layer(const row_job *job, int32_t layer, size_t step, const line *out,
                             kpi_error *error)
{
    if (layer < 0) {
        fill_coordinate(job, layer, out);
        return KPI_OK;
    }
    if (job->given && (size_t)layer < job->model->covariate_count && !isnan(job->given[layer]))
        out->values[0] = job->given[layer];
    else
        KPI_TRY(read_layer(job, (size_t)layer, step, KPI_NO_DERIVATIVE, out->values, error));
    if (job->derivative == KPI_NO_DERIVATIVE)
        return KPI_OK;
    return read_layer(job, (size_t)layer, step, job->derivative, out->changes, error);
}

static kpi_status find_u(const row_job *job, const kpi_term *term, size_t step, const line *u,
                         kpi_error *error)
{
    const size_t changing = job->derivative == KPI_NO_DERIVATIVE ? 0 : job->count;
    KPI_TRY(fill_layer(job, term->layer, step, u, error));
    for (size_t i = 0; i < changing; i++)
        u->changes[i] *= kpi_term_shape_slope(term, u->values[i]);
    job->model->kernels->shape(u->values, term, job->count);
    if (term->slope_map == KPI_NO_LAYER)
        return KPI_OK;
    const line map = {job->evaluator->spare[2], job->evaluator->spare[3]};
    KPI_TRY(fill_layer(job, term->slope_map, 0, &map, error));
    for (size_t i = 0; i < changing; i++)
        u->changes[i] = u->changes[i] * map.values[i] + u->values[i] * map.changes[i];
    for (size_t i = 0; i < job->count; i++)
        u->values[i] *= map.values[i];
    return KPI_OK;
}

static void apply(const row_job *job, const kpi_term *term, const kpi_slope *slope, const line *u)
{
    const bool of_variance = job->evaluator->slice.of_variance;
    const bool has_raster = term->layer >= 0 && job->model->layers[term->layer].raster.read;
    double *out =
        job->evaluator->fields[of_variance ? 0 : term->field].values + job->row->reach.from;
    if (!of_variance && job->derivative == KPI_NO_DERIVATIVE) {
        job->model->kernels->add_term(out, u->values, term, slope, job->count);
        return;
    }
    for (size_t i = 0; i < job->count; i++) {
        const double beyond = u->values[i] - kpi_clamp(u->values[i], term->low, term->high);
        const bool is_beyond = fabs(beyond) > 0; /* and not where it is unknown */
        if (of_variance && has_raster && isnan(beyond))
            out[i] = NAN; /* as the value is */
        else if (of_variance)
            out[i] += is_beyond ? slope->variance * beyond * beyond : 0;
        else
            out[i] += (is_beyond ? slope->outer : slope->inner) * u->changes[i];
    }
}

static bool has_effect(const row_job *job, const kpi_slope *slope)
{
    return slope->inner != 0 || slope->outer != 0 ||
           (job->evaluator->slice.of_variance && slope->variance != 0);
}

/* Each step has its own raster. One whose slope is 0 has no need of it, nor of values in it. */
static kpi_status add_varying(const row_job *job, size_t k, kpi_error *error)
{
    kpi_slice *slice = &job->evaluator->slice;
    const kpi_term *term = &job->model->file.terms[k];
    const line u = {job->evaluator->spare[0], job->evaluator->spare[1]};
    for (size_t s = 0; s < slice->blend.count; s++) {
        const double weight = kpi_blend_weight(&slice->blend, s);
        const size_t step = kpi_blend_step(&slice->blend, s);
        const kpi_slope *own = &slice->step_slopes[k];
        kpi_step_head head;
        KPI_TRY(kpi_read_step_head(slice->file, step, &head, slice->step_slopes, error));
        const kpi_slope slope = {weight * own->inner, weight * own->outer, weight * own->variance};
        if (has_effect(job, &slope)) {
            KPI_TRY(find_u(job, term, step, &u, error));
            apply(job, term, &slope, &u);
        }
    }
    return KPI_OK;
}

static size_t kept_size(const row_job *job)
{
    return (job->derivative == KPI_NO_DERIVATIVE ? 1 : 2) * job->count;
}

static kpi_status keep_static_terms(const row_job *job, kpi_row *row, kpi_error *error)
{
    const kpi_file *file = &job->model->file;
    size_t size = 0;
    for (size_t k = 0; k < file->term_count; k++)
        size += kpi_term_varies(&file->terms[k], file->layers) ? 0 : kept_size(job);
    double *kept = malloc((size + 1) * sizeof *kept), *next = kept;
    kpi_status status = kept ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t k = 0; status == KPI_OK && k < file->term_count; k++) {
        if (!kpi_term_varies(&file->terms[k], file->layers)) {
            status = find_u(job, &file->terms[k], 0, &(line){next, next + job->count}, error);
            next += kept_size(job);
        }
    }
    if (status != KPI_OK) {
        free(kept);
        return status;
    }
    row->terms = kept;
    kpi_rows_charge(&job->evaluator->rows, row, size * sizeof *kept);
    return KPI_OK;
}

kpi_status kpi_add_terms(kpi_model *model, kpi_evaluator *evaluator, const double *given,
                         kpi_row *row, kpi_error *error)
{
    const kpi_file *file = &model->file;
    const row_job job = {model,
                         evaluator,
                         given,
                         row,
                         row->reach.to - row->reach.from,
                         evaluator->columns.derivative};
    if (!given && !row->terms)
        KPI_TRY(keep_static_terms(&job, row, error));
    for (size_t k = 0, kept = 0; k < file->term_count; k++) {
        line u = {evaluator->spare[0], evaluator->spare[1]};
        if (kpi_term_varies(&file->terms[k], file->layers)) {
            KPI_TRY(add_varying(&job, k, error));
            continue;
        }
        if (given)
            KPI_TRY(find_u(&job, &file->terms[k], 0, &u, error));
        else
            u = (line){row->terms + kept, row->terms + kept + job.count};
        apply(&job, &file->terms[k], &evaluator->slice.slopes[k], &u);
        kept += kept_size(&job);
    }
    return KPI_OK;
}
