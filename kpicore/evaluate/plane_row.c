/* A row of a surface on the plane: a control net, which is separable, plus the patches. */
#include "evaluate/plane_row.h"
#include "base/status.h"

#include <string.h>

static void spread_net_row(const kpi_model *model, const kpi_evaluator *evaluator, size_t field,
                           size_t net_row, double *line)
{
    const kpi_columns *columns = &evaluator->columns;
    const double *points = kpi_slice_row(&evaluator->slice, field, net_row) + columns->first_span;
    for (size_t span = 0; span < columns->span_count; span++) {
        const size_t from = columns->span_starts[span], to = columns->span_starts[span + 1];
        if (to > from)
            model->kernels->spread_points(line + from, points + span, columns->weights + from,
                                          columns->axis.count, to - from);
    }
}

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

    const size_t from = row->reach.from & ~(size_t)3; /* aligned for the vector unit */
    const double *mixed[4];
    for (size_t k = 0; k < 4; k++) {
        const size_t net_row = row->span + k, slot = net_row % 4;
        if (lines->rows[slot] != net_row + 1)
            spread_net_row(model, evaluator, field, net_row, lines->values[slot]);
        lines->rows[slot] = net_row + 1;
        mixed[k] = lines->values[slot] + from;
    }
    model->kernels->mix_lines(evaluator->fields[field].values + from, mixed, row->weights, level,
                              row->reach.to - from);
    return KPI_OK;
}

/* Where a patch meets a row. */
typedef struct {
    const kpi_patch *patch;
    size_t from, count;
    const double *across;     /* its profile over those columns */
    double down;              /* and its profile at the row */
    const double *amplitudes; /* one a field */
} patch_cut;

typedef void (*patch_action)(const kpi_model *model, kpi_evaluator *evaluator,
                             const patch_cut *cut);

static inline kpi_status for_each_patch(kpi_model *model, kpi_evaluator *evaluator,
                                        const kpi_row *row, patch_action act, kpi_error *error)
{
    const kpi_geometry *geometry = &model->geometry;
    kpi_columns *columns = &evaluator->columns;
    const double left = columns->x[row->reach.from], right = columns->x[row->reach.to - 1];
    size_t count;
    const uint32_t *candidates = kpi_strips_at(&geometry->patch_strips, row->y, &count);
    for (size_t i = 0; i < count; i++) {
        const size_t index = candidates[i], key = geometry->patch_keys[index];
        const kpi_patch *patch = &geometry->patches[index];
        if (fabs(row->y - patch->y) >= patch->y_radius || right < patch->x - patch->x_radius ||
            left > patch->x + patch->x_radius)
            continue;
        KPI_TRY(kpi_columns_weigh_patch(columns, geometry, index, error));
        KPI_TRY(kpi_slice_need_key(&evaluator->slice, key, error));
        const kpi_patch_columns *weighed = &columns->patches[index];
        const size_t from =
            weighed->run.from > row->reach.from ? weighed->run.from : row->reach.from;
        const size_t to = weighed->run.to < row->reach.to ? weighed->run.to : row->reach.to;
        if (to <= from)
            continue;
        const double s = (row->y - patch->y) / patch->y_radius;
        const patch_cut cut = {
            patch,
            from,
            to - from,
            columns->pool + weighed->start + (from - weighed->run.from),
            columns->derivative == KPI_ALONG_Y ? kpi_bump_slope(s) / patch->y_radius : kpi_bump(s),
            evaluator->slice.keys[key]};
        act(model, evaluator, &cut);
    }
    return KPI_OK;
}

static void add_patch(const kpi_model *model, kpi_evaluator *evaluator, const patch_cut *cut)
{
    for (size_t field = 0; field < model->file.step.field_count; field++)
        model->kernels->add_scaled(evaluator->fields[field].values + cut->from, cut->across,
                                   cut->amplitudes[field] * cut->down, cut->count);
}

kpi_status kpi_plane_values(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                            bool smooth, kpi_error *error)
{
    const bool derivative = evaluator->columns.derivative != KPI_NO_DERIVATIVE;
    for (size_t field = 0; field < model->file.step.field_count; field++)
        KPI_TRY(evaluate_net(model, evaluator, field, row,
                             derivative ? 0 : evaluator->slice.head.levels[field], error));
    return smooth ? KPI_OK : for_each_patch(model, evaluator, row, add_patch, error);
}

/* Close to a key, its own variance (none for a reading, some for a gap) replaces the net's. */
static void add_nearness(const kpi_model *model, kpi_evaluator *evaluator, const patch_cut *cut)
{
    (void)model;
    double *nearness = evaluator->spare[0] + cut->from, *own = evaluator->spare[1] + cut->from;
    for (size_t i = 0; i < cut->count; i++) {
        const double profile = cut->across[i] * cut->down, squared = profile * profile;
        nearness[i] += squared * squared;
        own[i] += squared * squared * cut->amplitudes[0] * cut->patch->gap_variance;
    }
}

static double at_least_zero(double number)
{
    return number < 0 ? 0 : number;
}

kpi_status kpi_plane_variance(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                              bool smooth, kpi_error *error)
{
    double *values = evaluator->fields[0].values;
    double *nearness = evaluator->spare[0], *own = evaluator->spare[1];
    KPI_TRY(evaluate_net(model, evaluator, 0, row, smooth ? -model->file.header.nugget : 0, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        nearness[i] = own[i] = 0;
    if (!smooth)
        KPI_TRY(for_each_patch(model, evaluator, row, add_nearness, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        values[i] = evaluator->slice.head.variance *
                    (at_least_zero(values[i]) * at_least_zero(1 - nearness[i]) + own[i]);
    return KPI_OK;
}
