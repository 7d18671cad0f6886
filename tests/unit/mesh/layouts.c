/* Makes borders, stations and meshes. */
#include "layouts.h"

#include "fit/mesh/mean_value.h"
#include "fit/mesh/square.h"

#include <stdlib.h>

static void add_ring(test_border *border, const kpi_xy *points, size_t count)
{
    const size_t start = border->ring_count ? border->ring_ends[border->ring_count - 1] : 0;
    for (size_t i = 0; i < count; i++) {
        border->xy[2 * (start + i)] = points[i].x;
        border->xy[2 * (start + i) + 1] = points[i].y;
    }
    border->ring_ends[border->ring_count++] = (uint32_t)(start + count);
}

static void add_star(test_border *border, kpi_xy centre, double radius, size_t count)
{
    kpi_xy points[MOST_BORDER_VERTICES];
    uint64_t seed = count;
    for (size_t i = 0; i < count; i++) {
        const double angle = 2 * M_PI * (double)i / (double)count;
        const double reach = radius * (0.75 + 0.15 * sin(5 * angle) + 0.1 * random_unit(&seed));
        points[i] = (kpi_xy){centre.x + reach * cos(angle), centre.y + reach * sin(angle)};
    }
    add_ring(border, points, count);
}

kpi_border make_border(border_kind kind, test_border *storage)
{
    static const kpi_xy rectangle[] = {{0, 0.2}, {1, 0.2}, {1, 0.8}, {0, 0.8}};
    static const kpi_xy sliver[] = {{0, 0}, {1, 0.7}, {1, 0.7001}};
    static const kpi_xy horseshoe[] = {{0, 0},     {1, 0},     {1, 1},   {0.9, 1},
                                       {0.9, 0.1}, {0.1, 0.1}, {0.1, 1}, {0, 1}};
    storage->ring_count = 0;
    if (kind == RECTANGLE || kind == HOLED)
        add_ring(storage, rectangle, 4);
    if (kind == HOLED)
        add_star(storage, (kpi_xy){0.5, 0.5}, 0.2, 30);
    if (kind == RAGGED)
        add_star(storage, (kpi_xy){0.5, 0.5}, 0.5, MOST_BORDER_VERTICES);
    if (kind == ISLANDS) {
        add_star(storage, (kpi_xy){0.3, 0.3}, 0.3, 200);
        add_star(storage, (kpi_xy){0.9, 0.8}, 0.05, 20);
        add_star(storage, (kpi_xy){0.2, 0.95}, 1e-5, 3);
    }
    if (kind == SLIVER)
        add_ring(storage, sliver, 3);
    if (kind == HORSESHOE)
        add_ring(storage, horseshoe, 8);
    return (kpi_border){storage->ring_count, storage->ring_ends, storage->xy};
}

static kpi_xy key_at(key_kind kind, size_t i, const kpi_xy *earlier, uint64_t *seed)
{
    const double a = random_unit(seed), b = random_unit(seed);
    const size_t row = i / 9;
    if (kind == LATTICE)
        return (kpi_xy){0.25 + (double)(i % 9) / 16, 0.25 + (double)row / 16};
    if (kind == IN_A_LINE)
        return (kpi_xy){0.25 + a / 2, 0.25 + a / 2};
    if (kind == SHORT_ROW)
        return (kpi_xy){0.4 + a / 100, 0.5 + a / 300};
    if (kind == CLOSE_PAIRS && i % 2)
        return (kpi_xy){earlier[i - 1].x + 1e-8 * a, earlier[i - 1].y + 1e-8 * b};
    if (kind == CLUSTER && i >= 20)
        return (kpi_xy){0.4 + 1e-4 * a, 0.6 + 1e-4 * b};
    return (kpi_xy){0.25 + a / 2, 0.25 + b / 2};
}

size_t make_keys(key_kind kind, kpi_xy keys[MOST_KEYS])
{
    static const size_t counts[KEY_KINDS] = {MOST_KEYS, 81, 30, 60, 40, 100, 1};
    uint64_t seed = kind;
    for (size_t i = 0; i < counts[kind]; i++)
        keys[i] = key_at(kind, i, keys, &seed);
    return counts[kind];
}

void make_mesh(key_kind kind, test_mesh *mesh)
{
    /* With vertices in a line, a bay, and a peninsula that holds no key. */
    static kpi_xy points[] = {{0, 0}, {0.25, 0},  {0.5, 0}, {0.55, -0.3}, {0.6, -0.3}, {0.65, 0},
                              {1, 0}, {0.8, 0.5}, {1, 1},   {0.6, 1},     {0.5, 0.8},  {0.4, 1},
                              {0, 1}, {0, 0.75},  {0, 0.5}, {0, 0.25}};
    kpi_xy keys[MOST_KEYS];
    const size_t count = make_keys(kind, keys);
    *mesh = (test_mesh){.geos = GEOS_init_r(), .polygon = {sizeof points / sizeof *points, points}};
    assert_int_equal(
        kpi_triangulate(mesh->geos, &mesh->polygon, keys, count, &mesh->triangulation, NULL),
        KPI_OK);
}

void free_mesh(test_mesh *mesh)
{
    kpi_triangulation_free(&mesh->triangulation);
    GEOS_finish_r(mesh->geos);
}

void map_mesh(test_mesh *mesh, double shortest)
{
    double aspect = 0;
    assert_int_equal(kpi_square_lay(&mesh->triangulation, &mesh->polygon, &aspect, NULL), KPI_OK);
    assert_int_equal(kpi_mean_value_map(&mesh->triangulation, shortest, NULL), KPI_OK);
}

kpi_status make_plan(const kpi_xy *keys, size_t count, double density, kpi_mesh_plan *plan,
                     kpi_error *error)
{
    test_border storage;
    const kpi_fit_options options = {.border = make_border(RECTANGLE, &storage),
                                     .density = density};
    double x[KPI_MAX_MESH_KEYS + 1], y[KPI_MAX_MESH_KEYS + 1];
    for (size_t i = 0; i < count; i++) {
        x[i] = keys[i].x;
        y[i] = keys[i].y;
    }
    return kpi_mesh_plan_make(&(kpi_mesh_input){&options, count, x, y, 1}, plan, error);
}

double surface_at(const kpi_mesh_plan *plan, const double *net, size_t steps, double u, double v)
{
    const size_t u_span = kpi_span(&plan->u, u), v_span = kpi_span(&plan->v, v);
    double along_u[4], along_v[4], value = 0;
    kpi_basis(&plan->u, u_span, u, along_u);
    kpi_basis(&plan->v, v_span, v, along_v);
    for (size_t j = 0; j < 4; j++)
        for (size_t i = 0; i < 4; i++)
            value +=
                along_u[i] * along_v[j] * net[((v_span + j) * plan->u.count + u_span + i) * steps];
    return value;
}
