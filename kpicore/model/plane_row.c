/* A row of a surface on the plane: a control net, which is separable, plus the patches. */
#include "model/plane_row.h"

#include "base/order.h"
#include "base/status.h"

#include <string.h>

static kpi_status evaluate_net(kpi_model *model, kpi_evaluator *evaluator, size_t field,
                               const kpi_row *row, double level, kpi_error *error)
{
    kpi_lines *lines = &evaluator->fields[field].lines;
    KPI_TRY(kpi_columns_need_basis(&evaluator->columns, &model->geometry, error));
    KPI_TRY(kpi_slice_need_rows(&evaluator->slice, field, row->span, error));
    if (lines->slice_stamp != evaluator->slice.stamp ||
        lines->columns_stamp != evaluator->columns.stamp)
        memset(lines->rows, 0, sizeof lines->rows);
    lines->slice_stamp = evaluator->slice.stamp;
    lines->columns_stamp = evaluator->columns.stamp;

    const kpi_run reach = kpi_run_padded(row->reach);
    const double *mixed[4];
    for (size_t k = 0; k < 4; k++) {
        const size_t net_row = row->span + k, slot = net_row % 4;
        if (lines->rows[slot] != net_row + 1)
            model->kernels->spread_points(lines->values[slot],
                                          kpi_slice_row(&evaluator->slice, field, net_row),
                                          &evaluator->columns);
        lines->rows[slot] = net_row + 1;
        mixed[k] = lines->values[slot] + reach.from;
    }
    model->kernels->mix_lines(evaluator->fields[field].values + reach.from, mixed, row->weights,
                              level, reach.to - reach.from);
    return KPI_OK;
}

static kpi_status cut_patch(const kpi_geometry *geometry, kpi_columns *columns, size_t index,
                            kpi_row *row, kpi_error *error)
{
    const kpi_patch *patch = &geometry->patches[index];
    if (fabs(row->y - patch->y) >= patch->y_radius ||
        columns->x[row->reach.to - 1] < patch->x - patch->x_radius ||
        columns->x[row->reach.from] > patch->x + patch->x_radius)
        return KPI_OK;
    KPI_TRY(kpi_columns_weigh_patch(columns, geometry, index, error));
    const kpi_run own = columns->patches[index].run, reach = kpi_run_padded(row->reach);
    const size_t from = KPI_GREATER(own.from, reach.from), to = KPI_LESSER(own.to, reach.to);
    const double s = (row->y - patch->y) / patch->y_radius;
    if (from < to)
        row->cuts[row->cut_count++] = (kpi_patch_cut){
            (uint32_t)index,
            geometry->patch_keys[index],
            (uint32_t)from,
            (uint32_t)(to - from),
            (uint32_t)(from - own.from),
            columns->derivative == KPI_ALONG_Y ? kpi_bump_slope(s) / patch->y_radius : kpi_bump(s)};
    return KPI_OK;
}

static kpi_status cut_patches(const kpi_geometry *geometry, kpi_evaluator *evaluator, kpi_row *row,
                              kpi_error *error)
{
    size_t count;
    const uint32_t *candidates = kpi_strips_at(&geometry->patch_strips, row->y, &count);
    row->cuts = malloc((count + 1) * sizeof *row->cuts);
    row->cut_count = 0;
    kpi_status status = row->cuts ? KPI_OK : KPI_NO_MEMORY(error);
    for (size_t i = 0; status == KPI_OK && i < count; i++)
        status = cut_patch(geometry, &evaluator->columns, candidates[i], row, error);
    if (status == KPI_OK) {
        kpi_rows_charge(&evaluator->rows, row, count * sizeof *row->cuts);
    } else {
        free(row->cuts);
        row->cuts = NULL;
    }
    return status;
}

/* `across` is the patch's profile over the cut's columns, and `amplitudes` has one a field. */
typedef void (*patch_action)(const kpi_model *model, kpi_evaluator *evaluator,
                             const kpi_patch_cut *cut, const double *across,
                             const double *amplitudes);

static inline kpi_status for_each_patch(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row,
                                        patch_action act, kpi_error *error)
{
    kpi_columns *columns = &evaluator->columns;
    if (!row->cuts)
        KPI_TRY(cut_patches(&model->geometry, evaluator, row, error));
    for (const kpi_patch_cut *cut = row->cuts; cut < row->cuts + row->cut_count; cut++) {
        const kpi_patch_columns *weighed = &columns->patches[cut->patch];
        if (weighed->stamp != columns->pool_stamp)
            KPI_TRY(kpi_columns_weigh_patch(columns, &model->geometry, cut->patch, error));
        KPI_TRY(kpi_slice_need_key(&evaluator->slice, cut->key, error));
        act(model, evaluator, cut, columns->pool + weighed->start + cut->skipped,
            evaluator->slice.keys[cut->key]);
    }
    return KPI_OK;
}

static inline void add_patch(const kpi_model *model, kpi_evaluator *evaluator,
                             const kpi_patch_cut *cut, const double *across,
                             const double *amplitudes)
{
    for (size_t field = 0; field < model->file.step.field_count; field++)
        model->kernels->add_scaled(evaluator->fields[field].values + cut->from, across,
                                   amplitudes[field] * cut->down, cut->count);
}

/* For a variance, it adds the patch's nearness. */
static void add_moving_patch(kpi_evaluator *evaluator, const kpi_moving_patch *patch, double weight,
                             const kpi_row *row)
{
    const kpi_columns *columns = &evaluator->columns;
    const double t = (row->y - patch->y) / patch->y_radius;
    const double down =
        columns->derivative == KPI_ALONG_Y ? kpi_bump_slope(t) / patch->y_radius : kpi_bump(t);
    if (down == 0)
        return;
    const kpi_run run =
        kpi_columns_between(columns, patch->x - patch->x_radius, patch->x + patch->x_radius);
    for (size_t i = KPI_GREATER(run.from, row->reach.from); i < KPI_LESSER(run.to, row->reach.to);
         i++) {
        const double s = (columns->x[i] - patch->x) / patch->x_radius;
        const double profile =
            down * (columns->derivative == KPI_ALONG_X ? kpi_bump_slope(s) / patch->x_radius
                                                       : kpi_bump(s));
        if (evaluator->slice.of_variance) {
            evaluator->spare[0][i] += weight * (profile * profile) * (profile * profile);
            continue;
        }
        for (size_t field = 0; field < evaluator->slice.file->step.field_count; field++)
            evaluator->fields[field].values[i] += weight * profile * patch->amplitudes[field];
    }
}

/* The first of a step's patches, which lie by rising y, that is not below `y`. */
static size_t first_from(const kpi_moving_patch *patches, size_t low, size_t high, double y)
{
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (patches[middle].y < y)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Each step's own patches count by that step's weight in the blend, as its net does. */
static kpi_status add_moving_patches(kpi_evaluator *evaluator, const kpi_row *row, kpi_error *error)
{
    kpi_slice *slice = &evaluator->slice;
    const kpi_blend *blend = &slice->blend;
    const kpi_moving_run *run = &slice->moving;
    KPI_TRY(kpi_read_moving_run(slice->file, blend->first, blend->count, &slice->moving, error));
    for (size_t k = 0; k < blend->count; k++) {
        const uint32_t *starts = run->starts + (blend->first + k - run->first);
        for (size_t i = first_from(run->items, starts[0], starts[1], row->y - run->tallest);
             i < starts[1] && run->items[i].y <= row->y + run->tallest; i++)
            add_moving_patch(evaluator, &run->items[i], kpi_blend_weight(blend, k), row);
    }
    return KPI_OK;
}

kpi_status kpi_plane_values(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row, bool smooth,
                            kpi_error *error)
{
    const bool derivative = evaluator->columns.derivative != KPI_NO_DERIVATIVE;
    for (size_t field = 0; field < model->file.step.field_count; field++)
        KPI_TRY(evaluate_net(model, evaluator, field, row,
                             derivative ? 0 : evaluator->slice.head.levels[field], error));
    if (!smooth && kpi_has_moving_patches(&model->file.header))
        return add_moving_patches(evaluator, row, error);
    return smooth ? KPI_OK : for_each_patch(model, evaluator, row, add_patch, error);
}

/* Close to a key, its own variance (none for a reading, some for a gap) replaces the net's. */
static void add_nearness(const kpi_model *model, kpi_evaluator *evaluator, const kpi_patch_cut *cut,
                         const double *across, const double *gap_share)
{
    const double gap_variance = model->geometry.patches[cut->patch].gap_variance;
    double *nearness = evaluator->spare[0] + cut->from, *own = evaluator->spare[1] + cut->from;
    for (size_t i = 0; i < cut->count; i++) {
        const double profile = across[i] * cut->down, squared = profile * profile;
        nearness[i] += squared * squared;
        own[i] += squared * squared * *gap_share * gap_variance;
    }
}

static double at_least_zero(double number)
{
    return number < 0 ? 0 : number;
}

kpi_status kpi_plane_variance(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row, bool smooth,
                              kpi_error *error)
{
    double *values = evaluator->fields[0].values;
    double *nearness = evaluator->spare[0], *own = evaluator->spare[1];
    KPI_TRY(evaluate_net(model, evaluator, 0, row, smooth ? -model->file.header.nugget : 0, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        nearness[i] = own[i] = 0;
    if (!smooth)
        KPI_TRY(kpi_has_moving_patches(&model->file.header)
                    ? add_moving_patches(evaluator, row, error)
                    : for_each_patch(model, evaluator, row, add_nearness, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        values[i] = evaluator->slice.head.variance *
                    (at_least_zero(values[i]) * at_least_zero(1 - nearness[i]) + own[i]);
    return KPI_OK;
}
