/* One system for each tile of nodes. Tiles overlap and fade into each other, so no seam shows. */
#include "fit/moving/step_kriging.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/numerics/dense.h"

#include <string.h>

/* Nodes a side. A small tile holds about 8 of a step's readings, which leaves most of its system to
 * those around it and to other steps. A large one costs a third as much for each node, and up to 5%
 * of accuracy where the field is rough. */
#define SMALL_TILE 12
#define LARGE_TILE 24
#define MOST_SMALL_WORK 2e6 /* nodes times steps: a quarter of a minute */
#define OVERLAP 4           /* nodes, to either side of a tile's edge */
#define LONGEST_SIDE (LARGE_TILE * 3 / 2 + 2 * OVERLAP)
#define MOST_NODES (LONGEST_SIDE * LONGEST_SIDE)

typedef struct {
    size_t node_count, count;
    size_t nodes[MOST_NODES];
    double shares[MOST_NODES]; /* of this tile in each node's result */
    kpi_place places[MOST_NODES];
    uint32_t readings[KPI_MOST_NEIGHBOURS];
    double to_first[KPI_MOST_NEIGHBOURS];
    double lower[2 * KPI_MOST_NEIGHBOURS * KPI_MOST_NEIGHBOURS];
    double covariances[KPI_MOST_NEIGHBOURS * MOST_NODES]; /* a row for each reading */
    double row[MOST_NODES], explained[MOST_NODES];
} tile;

static kpi_tiled_axis split(size_t nodes, size_t side)
{
    return (kpi_tiled_axis){nodes, KPI_GREATER(1, (nodes + side / 2) / side)};
}

kpi_status kpi_step_kriging_plan(kpi_step_kriging *kriging, const kpi_list_analysis *found,
                                 kpi_place *places, size_t columns, size_t rows, kpi_error *error)
{
    const size_t count = columns * rows, fields = found->field_count;
    const bool is_long = (double)count * (double)found->list.events.step_count > MOST_SMALL_WORK;
    const size_t side = is_long ? LARGE_TILE : SMALL_TILE;
    *kriging = (kpi_step_kriging){found, split(columns, side), split(rows, side), places,
                                  KPI_NEW(double, (fields + 1) * count)};
    if (!kriging->lasting)
        return KPI_NO_MEMORY(error);
    if (found->lasting.count == 0 || found->sill == 0)
        return KPI_OK;
    double *variances = kriging->lasting + fields * count;
    kpi_lasting_variances(&found->lasting, places, count, variances);
    for (size_t node = 0; node < count; node++) {
        double values[KPI_MAX_FIELDS];
        kpi_lasting_at(&found->lasting, &places[node], values);
        for (size_t field = 0; field < fields; field++)
            kriging->lasting[field * count + node] = values[field];
        /* The residuals' own lasting field holds what the map lacks near the readings. */
        variances[node] = fmax(variances[node] * found->whole.sill / found->sill -
                                   found->process.lasting.partial_sill,
                               0);
    }
    return KPI_OK;
}

void kpi_step_kriging_free(kpi_step_kriging *kriging)
{
    free(kriging->places);
    free(kriging->lasting);
}

/* Rises smoothly from 0 to 1 across the edge before tile `number`. */
static double past_edge(size_t node, size_t number, kpi_tiled_axis axis)
{
    const size_t edge = number * axis.nodes / axis.tiles;
    if (number == 0 || number == axis.tiles)
        return number == 0;
    const double t = kpi_clamp(((double)node + 0.5 + OVERLAP - (double)edge) / (2 * OVERLAP), 0, 1);
    return t * t * (3 - 2 * t);
}

/* Returns the first node of the tile along one axis, and sets the shares of its `*count` nodes. */
static size_t cut_axis(size_t number, kpi_tiled_axis axis, double *shares, size_t *count)
{
    const size_t first = number == 0 ? 0 : number * axis.nodes / axis.tiles - OVERLAP;
    *count = KPI_LESSER((number + 1) * axis.nodes / axis.tiles + OVERLAP, axis.nodes) - first;
    for (size_t k = 0; k < *count; k++)
        shares[k] = past_edge(first + k, number, axis) - past_edge(first + k, number + 1, axis);
    return first;
}

static kpi_event_target cut_tile(const kpi_step_kriging *kriging, size_t number, tile *part)
{
    const size_t across = kriging->columns.tiles;
    double x_shares[LONGEST_SIDE], y_shares[LONGEST_SIDE];
    size_t width, height;
    const size_t left = cut_axis(number % across, kriging->columns, x_shares, &width);
    const size_t bottom = cut_axis(number / across, kriging->rows, y_shares, &height);
    kpi_event_target target = {.reading = SIZE_MAX};
    part->node_count = 0;
    for (size_t j = 0; j < height; j++) {
        for (size_t i = 0; i < width; i++) {
            part->nodes[part->node_count] = (bottom + j) * kriging->columns.nodes + left + i;
            part->shares[part->node_count++] = x_shares[i] * y_shares[j];
        }
    }
    for (size_t k = 0; k < part->node_count; k++) {
        part->places[k] = kriging->places[part->nodes[k]];
        for (int axis = 0; axis < 3; axis++)
            target.centre.at[axis] += part->places[k].at[axis] / (double)part->node_count;
    }
    for (size_t k = 0; k < part->node_count; k++) {
        if (part->shares[k] > 0.2) /* the fringe counts for little */
            target.radius = fmax(target.radius, kpi_distance2(&part->places[k], &target.centre));
    }
    target.radius = sqrt(target.radius);
    return target;
}

/* Row 0 gets each node's C with the first reading. Each other row gets the covariance of that
 * reading's difference from the first with each node's. */
static void fill_covariances(const kpi_event_process *process, double time, tile *part)
{
    const size_t count = part->node_count;
    for (size_t i = 0; i < part->count; i++) {
        const kpi_event *event = &process->list->events[part->readings[i]];
        const double memory = kpi_memory_at(process, event->time - time);
        const double constant =
            part->to_first[0] - part->to_first[i] - process->level_rate * fabs(event->time - time);
        double *row = part->covariances + i * count;
        kpi_covariances_to(&process->lasting, &event->place, part->places, count, row);
        kpi_covariances_to(&process->passing, &event->place, part->places, count, part->row);
        for (size_t k = 0; k < count; k++)
            row[k] += memory * part->row[k] + constant;
        for (size_t k = 0; i > 0 && k < count; k++)
            row[k] -= part->covariances[k];
    }
}

static void add_tile(const kpi_step_kriging *kriging, tile *part, double *results)
{
    const kpi_list_analysis *found = kriging->found;
    const size_t size = part->count - 1, count = part->node_count;
    const kpi_matrix lower = kpi_by_columns(part->lower, size, size);
    const double *whitened = part->covariances + count;
    kpi_solve_triangle(lower, KPI_LOWER, kpi_by_rows(whitened, size, count));
    for (size_t field = 0; field < found->field_count; field++) {
        const double *values = found->residuals[field], first = values[part->readings[0]];
        double differences[KPI_MOST_NEIGHBOURS];
        for (size_t i = 0; i < size; i++)
            differences[i] = values[part->readings[i + 1]] - first;
        kpi_solve_triangle(lower, KPI_LOWER, kpi_by_columns(differences, size, 1));
        memset(part->row, 0, count * sizeof(double));
        memset(part->explained, 0, count * sizeof(double));
        for (size_t i = 0; i < size; i++) {
            for (size_t k = 0; k < count; k++) {
                part->row[k] += differences[i] * whitened[i * count + k];
                part->explained[k] += whitened[i * count + k] * whitened[i * count + k];
            }
        }
        for (size_t k = 0; k < count; k++)
            results[part->nodes[k]] += part->shares[k] * (first + part->row[k]);
        results += kriging->columns.nodes * kriging->rows.nodes;
    }
    for (size_t k = 0; k < count; k++)
        results[part->nodes[k]] +=
            part->shares[k] * (2 * (part->to_first[0] - part->covariances[k]) - part->explained[k]);
}

kpi_status kpi_krige_step(const kpi_step_kriging *kriging, size_t step, double *results,
                          kpi_error *error)
{
    const kpi_event_process *process = &kriging->found->process;
    const size_t count = kriging->columns.nodes * kriging->rows.nodes,
                 all = kriging->found->field_count * count;
    tile *part = malloc(sizeof *part);
    if (!part)
        return KPI_NO_MEMORY(error);
    memset(results, 0, (all + count) * sizeof *results);
    bool ok = true;
    for (size_t k = 0; ok && k < kriging->columns.tiles * kriging->rows.tiles; k++) {
        kpi_event_target target = cut_tile(kriging, k, part);
        target.step = step;
        part->count = kpi_choose_neighbours(process, &target, KPI_MOST_NEIGHBOURS, part->readings);
        ok = part->count > 0 && kpi_factor_differences(process, part->readings, part->count,
                                                       part->lower, part->to_first);
        if (ok) {
            fill_covariances(process, process->list->events[process->list->starts[step]].time,
                             part);
            add_tile(kriging, part, results);
        }
    }
    free(part);
    for (size_t i = 0; i < all; i++)
        results[i] += kriging->lasting[i];
    for (size_t i = all; i < all + count; i++) /* a reading nearby makes up for the lasting map */
        results[i] += kriging->lasting[i] * fmin(results[i], 1);
    return ok ? KPI_OK
              : KPI_FAIL_OVER(error, KPI_ERR_DATA, "variogram",
                              "step %zu cannot be kriged; give a variogram with a nugget",
                              step + 1);
}
