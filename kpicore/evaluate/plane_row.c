/* A row of a surface on the plane: a control net, which is separable, plus the patches. */
#include "base/status.h"
#include "evaluate/model.h"

#include <string.h>

static void spread_net_row(const kpi_model *model, const kpi_evaluator *evaluator, size_t net_row,
                           double *line)
{
    const kpi_columns *columns = &evaluator->columns;
    const double *points =
        evaluator->slice.net + net_row * evaluator->slice.net_columns + columns->first_span;
    for (size_t span = 0; span < columns->span_count; span++) {
        const size_t from = columns->span_starts[span], to = columns->span_starts[span + 1];
        if (to > from)
            model->kernels->spread_points(line + from, points + span, columns->weights + from,
                                          columns->axis.count, to - from);
    }
}

static kpi_status evaluate_net(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                               double level, kpi_error *error)
{
    kpi_lines *lines = &evaluator->lines;
    KPI_TRY(kpi_columns_need_basis(&evaluator->columns, &model->geometry, error));
    KPI_TRY(kpi_slice_need_rows(&evaluator->slice, row->span, error));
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
            spread_net_row(model, evaluator, net_row, lines->values[slot]);
        lines->rows[slot] = net_row + 1;
        mixed[k] = lines->values[slot] + from;
    }
    model->kernels->mix_lines(evaluator->values + from, mixed, row->weights, level,
                              row->reach.to - from);
    return KPI_OK;
}

/* Where a patch meets a row. */
typedef struct {
    const kpi_patch *patch;
    size_t from, count;
    const double *across; /* its profile over those columns */
    double down;          /* and its profile at the row */
    double amplitude;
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
            evaluator->slice.amplitudes[key]};
        act(model, evaluator, &cut);
    }
    return KPI_OK;
}

static void add_patch(const kpi_model *model, kpi_evaluator *evaluator, const patch_cut *cut)
{
    model->kernels->add_scaled(evaluator->values + cut->from, cut->across,
                               cut->amplitude * cut->down, cut->count);
}

kpi_status kpi_plane_values(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                            kpi_error *error)
{
    const bool derivative = evaluator->columns.derivative != KPI_NO_DERIVATIVE;
    KPI_TRY(
        evaluate_net(model, evaluator, row, derivative ? 0 : evaluator->slice.head.level, error));
    return for_each_patch(model, evaluator, row, add_patch, error);
}

/* Close to a key, its own variance (none for a reading, some for a gap) replaces the net's. */
static void add_nearness(const kpi_model *model, kpi_evaluator *evaluator, const patch_cut *cut)
{
    (void)model;
    double *nearness = evaluator->spare[0] + cut->from, *own = evaluator->spare[1] + cut->from;
    for (size_t i = 0; i < cut->count; i++) {
        const double profile = cut->across[i] * cut->down, squared = profile * profile;
        nearness[i] += squared * squared;
        own[i] += squared * squared * cut->amplitude * cut->patch->gap_variance;
    }
}

static double at_least_zero(double number)
{
    return number < 0 ? 0 : number;
}

kpi_status kpi_plane_stddev(kpi_model *model, kpi_evaluator *evaluator, const kpi_row *row,
                            kpi_error *error)
{
    double *values = evaluator->values, *nearness = evaluator->spare[0], *own = evaluator->spare[1];
    KPI_TRY(evaluate_net(model, evaluator, row, 0, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        nearness[i] = own[i] = 0;
    KPI_TRY(for_each_patch(model, evaluator, row, add_nearness, error));
    for (size_t i = row->reach.from; i < row->reach.to; i++)
        values[i] = sqrt(evaluator->slice.head.variance *
                         (at_least_zero(values[i]) * at_least_zero(1 - nearness[i]) + own[i]));
    return KPI_OK;
}
