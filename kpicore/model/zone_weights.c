/* Carries the pixels' weights back to the net, the patches and the terms that make the pixels. */
#include "model/zone_weights.h"

#include "base/order.h"
#include "base/status.h"
#include "model/evaluator.h"
#include "model/term_shape.h"

#include <string.h>

typedef struct {
    kpi_model *model;
    kpi_zone_weights *result;
    double whole;   /* the weight of all pixels, with or without a value */
    double *by_key; /* for all the model's keys */
    double *pixels; /* the weights of one row; 0 where it has no value */
    size_t *spans;  /* of each column */
    double (*bases)[4];
} weighing;

static void weigh_net(const weighing *job, const kpi_row *row, kpi_net_block *block)
{
    for (size_t i = row->reach.from; i < row->reach.to; i++) {
        double *corner = block->weights + (row->span - block->row) * block->columns +
                         (job->spans[i] - block->column);
        for (size_t up = 0; up < 4; up++) {
            for (size_t along = 0; along < 4; along++)
                corner[up * block->columns + along] +=
                    job->pixels[i] * row->weights[up] * job->bases[i][along];
        }
    }
}

static void weigh_patches(const weighing *job, const kpi_row *row)
{
    const kpi_geometry *geometry = &job->model->geometry;
    const kpi_columns *columns = &job->model->main.columns;
    size_t count;
    const uint32_t *candidates = kpi_strips_at(&geometry->patch_strips, row->y, &count);
    for (size_t k = 0; k < count; k++) {
        const kpi_patch *patch = &geometry->patches[candidates[k]];
        const double down = kpi_bump((row->y - patch->y) / patch->y_radius);
        const kpi_run run =
            kpi_columns_between(columns, patch->x - patch->x_radius, patch->x + patch->x_radius);
        for (size_t i = run.from; down > 0 && i < run.to; i++)
            job->by_key[geometry->patch_keys[candidates[k]]] +=
                job->pixels[i] * down * kpi_bump((columns->x[i] - patch->x) / patch->x_radius);
    }
}

static void weigh_terms(const weighing *job, const kpi_row *row)
{
    const kpi_file *file = &job->model->file;
    const size_t count = row->reach.to - row->reach.from;
    for (size_t k = 0; k < file->term_count; k++) {
        for (size_t i = 0; i < count; i++) {
            const double weight = job->pixels[row->reach.from + i], u = row->terms[k * count + i];
            const double within = kpi_clamp(u, file->terms[k].low, file->terms[k].high);
            if (weight > 0) {
                job->result->terms[k].inner += weight * within;
                job->result->terms[k].outer += weight * (u - within);
            }
        }
    }
}

/* One step shows which pixels have a value, as no covariate varies in time. */
static kpi_status weigh_rows(weighing *job, const kpi_tile *tile, kpi_net_block *block,
                             kpi_error *error)
{
    const size_t width = tile->columns.count;
    const kpi_task task = {.time = job->model->times[0], .smooth = true, .columns = tile->columns};
    KPI_TRY(kpi_evaluate_start(job->model, &task, error));
    for (size_t j = 0; j < tile->rows.count; j++) {
        const kpi_row *row = NULL;
        const double *values = NULL, *weights = tile->weights + j * width;
        KPI_TRY(kpi_evaluate_row(job->model, &task, kpi_axis_place(&tile->rows, j), &row, &values,
                                 error));
        memset(job->pixels, 0, width * sizeof *job->pixels);
        for (size_t i = row->reach.from; i < row->reach.to; i++) {
            job->pixels[i] = isnan(values[i]) ? 0 : weights[i];
            job->result->valued += job->pixels[i];
            job->whole += weights[i];
        }
        weigh_net(job, row, block);
        weigh_patches(job, row);
        weigh_terms(job, row);
    }
    return KPI_OK;
}

static kpi_status make_block(const weighing *job, const kpi_tile *tile, kpi_net_block *block,
                             kpi_error *error)
{
    const kpi_geometry *geometry = &job->model->geometry;
    for (size_t i = 0; i < tile->columns.count; i++) {
        const double x = kpi_axis_place(&tile->columns, i);
        job->spans[i] = kpi_span(&geometry->x, x);
        kpi_basis(&geometry->x, job->spans[i], x, job->bases[i]);
    }
    block->column = job->spans[0];
    block->columns = job->spans[tile->columns.count - 1] + 4 - block->column;
    block->row = kpi_span(&geometry->y, kpi_axis_place(&tile->rows, 0));
    block->rows =
        kpi_span(&geometry->y, kpi_axis_place(&tile->rows, tile->rows.count - 1)) + 4 - block->row;
    block->weights = KPI_NEW(double, block->columns * block->rows);
    return block->weights ? KPI_OK : KPI_NO_MEMORY(error);
}

static kpi_status weigh_tile(weighing *job, const kpi_tile *tile, kpi_error *error)
{
    kpi_net_block *block = &job->result->blocks[job->result->block_count++];
    job->pixels = KPI_NEW(double, tile->columns.count);
    job->spans = KPI_NEW(size_t, tile->columns.count);
    job->bases = kpi_allocate(tile->columns.count, sizeof *job->bases);
    kpi_status status = job->pixels && job->spans && job->bases
                            ? make_block(job, tile, block, error)
                            : KPI_NO_MEMORY(error);
    if (status == KPI_OK)
        status = weigh_rows(job, tile, block, error);
    free(job->pixels);
    free(job->spans);
    free(job->bases);
    return status;
}

static kpi_status list_keys(const weighing *job, kpi_error *error)
{
    kpi_zone_weights *result = job->result;
    const size_t all = job->model->file.header.key_count;
    size_t count = 0;
    for (size_t key = 0; key < all; key++)
        count += job->by_key[key] > 0;
    result->keys = KPI_NEW(kpi_key_weight, count);
    for (size_t key = 0; result->keys && key < all; key++) {
        if (job->by_key[key] > 0)
            result->keys[result->key_count++] = (kpi_key_weight){key, job->by_key[key]};
    }
    return result->keys ? KPI_OK : KPI_NO_MEMORY(error);
}

kpi_status kpi_weigh_zone(kpi_model *model, const kpi_tiles *tiles, kpi_zone_weights *weights,
                          kpi_error *error)
{
    weighing job = {
        .model = model, .result = weights, .by_key = KPI_NEW(double, model->file.header.key_count)};
    *weights = (kpi_zone_weights){.blocks = KPI_NEW(kpi_net_block, tiles->count),
                                  .terms = KPI_NEW(kpi_slope, model->file.term_count)};
    kpi_status status =
        job.by_key && weights->blocks && weights->terms ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t i = 0; status == KPI_OK && i < tiles->count; i++)
        status = weigh_tile(&job, &tiles->tiles[i], error);
    if (status == KPI_OK)
        status = list_keys(&job, error);
    if (weights->valued > 0)
        weights->coverage = tiles->share * (weights->valued / job.whole);
    free(job.by_key);
    return status;
}

void kpi_zone_weights_free(kpi_zone_weights *weights)
{
    for (size_t i = 0; i < weights->block_count; i++)
        free(weights->blocks[i].weights);
    free(weights->blocks);
    free(weights->keys);
    free(weights->terms);
}

static kpi_status add_block(const kpi_net_block *block, kpi_slice *slice, double *sum,
                            kpi_error *error)
{
    for (size_t j = 0; j < block->rows; j++) {
        if (j % 4 == 0)
            KPI_TRY(
                kpi_slice_need_rows(slice, 0, block->row + KPI_LESSER(j, block->rows - 4), error));
        const double *points = kpi_slice_row(slice, 0, block->row + j) + block->column;
        const double *weights = block->weights + j * block->columns;
        double along = 0;
        for (size_t i = 0; i < block->columns; i++)
            along += weights[i] * points[i];
        *sum += along;
    }
    return KPI_OK;
}

kpi_status kpi_weighted_mean(const kpi_zone_weights *weights, kpi_slice *slice, bool smooth,
                             double *mean, kpi_error *error)
{
    double sum = 0;
    for (size_t i = 0; i < weights->block_count; i++)
        KPI_TRY(add_block(&weights->blocks[i], slice, &sum, error));
    for (size_t i = 0; !smooth && i < weights->key_count; i++) {
        const kpi_key_weight *own = &weights->keys[i];
        KPI_TRY(kpi_slice_need_key(slice, own->key, error));
        sum += own->weight * slice->keys[own->key][0];
    }
    for (size_t k = 0; k < slice->file->term_count; k++)
        sum += weights->terms[k].inner * slice->slopes[k].inner +
               weights->terms[k].outer * slice->slopes[k].outer;
    *mean = weights->valued > 0 ? slice->head.levels[0] + sum / weights->valued : NAN;
    return KPI_OK;
}
