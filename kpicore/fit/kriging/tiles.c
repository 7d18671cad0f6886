/* Rows of tiles take turns, even ones first, so that no sum depends on the threads. */
#include "fit/kriging/tiles.h"

#include "base/order.h"
#include "base/status.h"

#include <string.h>

/* In nodes, of which about three lie between two stations. */
typedef struct {
    size_t side, overlap;
    size_t members; /* this and the next are kpi_target's */
    double coarseness;
    size_t hole_members; /* so many more where the nearest station is a tile away */
} tiling;

/* A variance hardly depends on the outer members, and costs the square of their number. */
static const tiling for_estimates = {18, 2, 80, 1, 160}, for_variances = {9, 1, 24, 3, 8};

typedef struct {
    const kpi_block_tree *tree;
    const kpi_node_grid *grid;
    const kpi_block_values *values;
    const tiling *rule;
    size_t steps, counts[2]; /* of the tiles across and down */
    size_t first_row;        /* of those in work */
    double *out;
    float *totals; /* of the weights at each node */
} job;

/* One direction of a tile: its own nodes, and those that it reaches. */
typedef struct {
    size_t from, to, overlap, first, end, size;
} extent;

static extent extent_of(const job *work, int axis, size_t number, size_t overlap)
{
    const size_t size = axis ? work->grid->rows : work->grid->columns, count = work->counts[axis];
    extent span = {number * size / count, (number + 1) * size / count,
                   KPI_LESSER(overlap, size / count / 2), .size = size};
    span.first = span.from - KPI_LESSER(span.from, span.overlap);
    span.end = KPI_LESSER(span.to + span.overlap, size);
    return span;
}

/* Rises smoothly across each inner edge. */
static double weight_at(const extent *span, size_t node)
{
    const size_t width = 2 * span->overlap;
    const size_t depth = KPI_LESSER(span->from > 0 ? node - span->first : width,
                                    span->to < span->size ? span->end - 1 - node : width);
    if (depth >= width)
        return 1;
    const double t = ((double)depth + 1) / ((double)width + 1);
    return t * t * (3 - 2 * t);
}

static kpi_target target_of(const job *work, const extent *x, const extent *y)
{
    kpi_target target = {.members = work->rule->members, .coarseness = work->rule->coarseness};
    for (size_t j = 0; j < 3; j++) {
        const size_t row = y->first + j * (y->end - 1 - y->first) / 2;
        for (size_t i = 0; i < 3; i++)
            target.places[j][i] = work->grid->places[row * work->grid->columns + x->first +
                                                     i * (x->end - 1 - x->first) / 2];
    }
    const double width = sqrt(kpi_distance2(&target.places[1][0], &target.places[1][2]));
    const double height = sqrt(kpi_distance2(&target.places[0][1], &target.places[2][1]));
    target.pitch = (width + height) / (double)(x->end - x->first + y->end - y->first) +
                   1e-6 * work->tree->process->network->spacing;
    return target;
}

/* How many tiles, across and down, its centre is from the nearest station. */
static void find_depths(const job *work, size_t column, size_t row, double depths[2])
{
    const extent x = extent_of(work, 0, column, 0), y = extent_of(work, 1, row, 0);
    const kpi_target core = target_of(work, &x, &y);
    kpi_neighbour nearest;
    kpi_tree_nearest(&work->tree->process->network->tree, &core.places[1][1], NULL, 1, &nearest);
    depths[0] =
        sqrt(nearest.distance2 / (kpi_distance2(&core.places[1][0], &core.places[1][2]) + 1e-30));
    depths[1] =
        sqrt(nearest.distance2 / (kpi_distance2(&core.places[0][1], &core.places[2][1]) + 1e-30));
}

/* Deep in a hole the map is so smooth that a narrow overlap would show in its slope. */
static size_t overlap_at(const tiling *rule, double depth)
{
    const size_t wide = (size_t)(fmin(fmax(depth - 1, 0) / 4, 0.5) * (double)rule->side);
    return KPI_GREATER(wide, rule->overlap);
}

typedef struct {
    kpi_tree_system around;
    size_t count, nodes[KPI_PLACES_AT_ONCE];
    kpi_place places[KPI_PLACES_AT_ONCE];
    double weights[KPI_PLACES_AT_ONCE];
    double results[]; /* for those places, and then the duals */
} workspace;

static void blend_in(const job *work, workspace *room)
{
    const size_t steps = work->steps;
    if (work->values)
        kpi_tree_system_estimate(&room->around, room->results + KPI_PLACES_AT_ONCE * steps, steps,
                                 room->places, room->count, room->results);
    else
        kpi_tree_system_variances(&room->around, room->places, room->count, room->results);
    for (size_t k = 0; k < room->count; k++) { /* a running weighted mean */
        float *total = &work->totals[room->nodes[k]];
        const double share = room->weights[k] / (*total + room->weights[k]);
        double *out = work->out + room->nodes[k] * steps;
        for (size_t step = 0; step < steps; step++)
            out[step] += share * (room->results[k * steps + step] - out[step]);
        *total += (float)room->weights[k];
    }
    room->count = 0;
}

static bool krige_tile(const job *work, size_t column, size_t row, workspace *room)
{
    double depths[2];
    find_depths(work, column, row, depths);
    const extent x = extent_of(work, 0, column, overlap_at(work->rule, depths[0]));
    const extent y = extent_of(work, 1, row, overlap_at(work->rule, depths[1]));
    kpi_target target = target_of(work, &x, &y);
    target.members += (size_t)(fmin(depths[0] * depths[1], 1) * (double)work->rule->hole_members);
    if (!kpi_tree_system_find(&room->around, work->tree, &target))
        return false;
    if (work->values)
        kpi_tree_system_solve(&room->around, work->values,
                              room->results + KPI_PLACES_AT_ONCE * work->steps);
    room->count = 0;
    for (size_t j = y.first; j < y.end; j++) {
        const double row_weight = weight_at(&y, j);
        for (size_t i = x.first; i < x.end; i++) {
            const size_t node = room->nodes[room->count] = j * work->grid->columns + i;
            room->places[room->count] = work->grid->places[node];
            room->weights[room->count++] = weight_at(&x, i) * row_weight;
            if (room->count == KPI_PLACES_AT_ONCE || (i + 1 == x.end && j + 1 == y.end))
                blend_in(work, room);
        }
    }
    return true;
}

static kpi_status krige_row(void *context, size_t item, kpi_error *error)
{
    const job *work = context;
    const size_t numbers = (KPI_PLACES_AT_ONCE + KPI_MOST_MEMBERS + 1) * work->steps;
    workspace *room = malloc(sizeof *room + numbers * sizeof(double));
    if (!room)
        return KPI_NO_MEMORY(error);
    bool solved = true;
    for (size_t column = 0; solved && column < work->counts[0]; column++)
        solved = krige_tile(work, column, work->first_row + 2 * item, room);
    free(room);
    return solved ? KPI_OK : KPI_SINGULAR(error);
}

static kpi_status krige_rows(job *work, kpi_progress *progress, kpi_error *error)
{
    const int threads = progress ? work->tree->process->network->threads : 1;
    const size_t rows = work->counts[1], at_once = 4 * (size_t)threads;
    for (size_t parity = 0, left = rows; parity < 2; parity++) {
        for (work->first_row = parity; work->first_row < rows; work->first_row += 2 * at_once) {
            const size_t count = KPI_LESSER(at_once, (rows - work->first_row + 1) / 2);
            KPI_TRY(kpi_parallel(threads, count, krige_row, work, error));
            KPI_TRY(kpi_progress_advance(progress, (double)count / (double)left, error));
            left -= count;
        }
    }
    return KPI_OK;
}

kpi_status kpi_krige_tiles(const kpi_block_tree *tree, const kpi_node_grid *grid,
                           const kpi_block_values *values, double *out, kpi_progress *progress,
                           kpi_error *error)
{
    const tiling *rule = values ? &for_estimates : &for_variances;
    job work = {
        tree,
        grid,
        values,
        rule,
        values ? values->steps : 1,
        {(grid->columns + rule->side - 1) / rule->side, (grid->rows + rule->side - 1) / rule->side},
        .out = out,
        .totals = KPI_NEW(float, grid->columns * grid->rows)};
    memset(out, 0, grid->columns * grid->rows * work.steps * sizeof *out);
    const kpi_status status =
        work.totals ? krige_rows(&work, progress, error) : KPI_NO_MEMORY(error);
    free(work.totals);
    return status;
}
