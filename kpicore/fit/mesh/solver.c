/* Fits the rows, then the columns, and measures how far the surface strays. */
#include "fit/mesh/solver.h"

#include "base/status.h"

#include <math.h>
#include <string.h>

/* The step is the fastest index of every array. */
typedef struct {
    const kpi_levels *levels;
    size_t steps;
    size_t row_size;    /* the values in one row of control points */
    double *row_curves; /* the first level's control points, row by row */
    double *targets, *column, *work;
    double *residuals; /* at each key */
    double *lowest, *highest;
} solve;

static void fit_rows(const solve *s, const double *nodes, const double *keys)
{
    const kpi_curves *rows = &s->levels->rows;
    for (size_t row = 0; row < rows->curve_count; row++) {
        const size_t first = rows->key_starts[row];
        for (size_t key = first; key < rows->key_starts[row + 1]; key++)
            memcpy(s->targets + (key - first) * s->steps,
                   keys + s->levels->row_keys[key] * s->steps, s->steps * sizeof *keys);
        kpi_curves_fit(rows, row, s->steps,
                       nodes ? nodes + row * rows->line_count * s->steps : NULL, s->steps,
                       s->targets, s->row_curves + row * s->row_size, s->work);
    }
}

static void add_columns(const solve *s, double *net)
{
    const kpi_curves *columns = &s->levels->columns;
    for (size_t column = 0; column < columns->curve_count; column++) {
        const double *samples = s->row_curves + column * s->steps;
        const size_t first = columns->key_starts[column];
        for (size_t key = first; key < columns->key_starts[column + 1]; key++)
            memcpy(s->targets + (key - first) * s->steps,
                   samples + columns->key_lines[key] * s->row_size, s->steps * sizeof *samples);
        kpi_curves_fit(columns, column, s->steps, samples, s->row_size, s->targets, s->column,
                       s->work);
        for (size_t j = 0; j < columns->control_count; j++)
            kpi_add_scaled(net + j * s->row_size + column * s->steps, 1, s->column + j * s->steps,
                           s->steps);
    }
}

static void find_residuals(const solve *s, const double *keys, const double *net)
{
    const kpi_levels *levels = s->levels;
    memcpy(s->residuals, keys, levels->key_count * s->steps * sizeof *keys);
    for (size_t key = 0; key < levels->key_count; key++) {
        const kpi_node node = levels->key_nodes[key];
        const kpi_line_basis *along_v = &levels->columns.basis[node.row];
        for (size_t j = 0; j < 4; j++)
            kpi_curves_add_value(&levels->rows, node.column, s->steps,
                                 net + (along_v->span + j) * s->row_size, -along_v->weights[j],
                                 s->residuals + key * s->steps);
    }
}

/* The range of reading minus kriged value: so far the surface has to leave the grid. */
static void measure_demand(const solve *s, const double *nodes, const double *keys)
{
    for (size_t key = 0; key < s->levels->key_count; key++) {
        const kpi_node node = s->levels->key_nodes[key];
        const size_t index = node.row * s->levels->rows.line_count + node.column;
        for (size_t step = 0; step < s->steps; step++) {
            const double demand = keys[key * s->steps + step] - nodes[index * s->steps + step];
            s->lowest[step] = fmin(s->lowest[step], demand);
            s->highest[step] = fmax(s->highest[step], demand);
        }
    }
}

static void note_stray(const solve *s, const double *surface, const double *kriged, double *stray)
{
    for (size_t step = 0; step < s->steps; step++) {
        const double above = surface[step] - kriged[step] - s->highest[step];
        const double below = s->lowest[step] - (surface[step] - kriged[step]);
        const double beyond = above > below ? above : below;
        stray[step] = beyond > stray[step] ? beyond : stray[step];
    }
}

static void measure_stray(const solve *s, const bool *inside, const double *nodes,
                          const double *net, double *stray)
{
    const kpi_curves *rows = &s->levels->rows;
    double *curve = s->work, *surface = s->column;
    memset(stray, 0, s->steps * sizeof *stray);
    for (size_t row = 0, node = 0; row < rows->curve_count; row++) {
        memset(curve, 0, s->row_size * sizeof *curve);
        kpi_curves_add_value(&s->levels->columns, row, s->row_size, net, 1, curve);
        for (size_t column = 0; column < rows->line_count; column++, node++) {
            if (!inside[node])
                continue;
            memset(surface, 0, s->steps * sizeof *surface);
            kpi_curves_add_value(rows, column, s->steps, curve, 1, surface);
            note_stray(s, surface, nodes + node * s->steps, stray);
        }
    }
}

/* The second pass fits what the first one's rounding left at the keys. */
static void fit_surfaces(const solve *s, const double *nodes, const double *keys, double *net)
{
    memset(net, 0, s->levels->columns.control_count * s->row_size * sizeof *net);
    fit_rows(s, nodes, keys);
    add_columns(s, net);
    find_residuals(s, keys, net);
    fit_rows(s, NULL, s->residuals);
    add_columns(s, net);
}

kpi_status kpi_mesh_plan_solve(const kpi_mesh_plan *plan, size_t steps, const double *nodes,
                               const double *keys, double *net, double *stray, kpi_error *error)
{
    const kpi_levels *levels = &plan->levels;
    const size_t longest = plan->u.count > plan->v.count ? plan->u.count : plan->v.count;
    const size_t step_bytes = steps * sizeof(double);
    const solve s = {.levels = levels,
                     .steps = steps,
                     .row_size = plan->u.count * steps,
                     .row_curves =
                         kpi_allocate(levels->rows.curve_count * plan->u.count, step_bytes),
                     .targets = kpi_allocate(longest, step_bytes),
                     .column = kpi_allocate(longest, step_bytes),
                     .work = kpi_allocate(longest, step_bytes),
                     .residuals = kpi_allocate(levels->key_count, step_bytes),
                     .lowest = KPI_NEW(double, steps),
                     .highest = KPI_NEW(double, steps)};
    const bool allocated =
        s.row_curves && s.targets && s.column && s.work && s.residuals && s.lowest && s.highest;
    if (allocated) {
        fit_surfaces(&s, nodes, keys, net);
        measure_demand(&s, nodes, keys);
        measure_stray(&s, plan->inside, nodes, net, stray);
    }
    free(s.row_curves);
    free(s.targets);
    free(s.column);
    free(s.work);
    free(s.residuals);
    free(s.lowest);
    free(s.highest);
    return allocated ? KPI_OK : KPI_NO_MEMORY(error);
}
