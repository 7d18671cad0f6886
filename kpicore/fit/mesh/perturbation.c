/* Moves parameters together, as far as no triangle turns over. */
#include "fit/mesh/perturbation.h"

#include "base/status.h"

typedef struct {
    double value; /* before the merge being tried */
    uint32_t vertex;
} entry;

typedef struct {
    kpi_mesh *mesh;
    double *least_area; /* of each triangle */
    uint32_t *fan_ends; /* the triangles around vertex v end at fans[fan_ends[v]] */
    uint32_t *fans;
    entry *entries;
    bool along_v;
} perturbation;

static double *coordinate(const perturbation *p, size_t vertex)
{
    return p->along_v ? &p->mesh->vertices[vertex].v : &p->mesh->vertices[vertex].u;
}

static void index_fans(perturbation *p)
{
    const size_t corners = 3 * p->mesh->triangle_count;
    for (size_t i = 0; i < corners; i++)
        p->fan_ends[p->mesh->triangles[i / 3][i % 3] + 1]++;
    for (size_t vertex = 1; vertex < p->mesh->vertex_count; vertex++)
        p->fan_ends[vertex] += p->fan_ends[vertex - 1];
    for (size_t i = 0; i < corners; i++)
        p->fans[p->fan_ends[p->mesh->triangles[i / 3][i % 3]]++] = (uint32_t)(i / 3);
}

/* The orientation check, made stricter: an area that stays large keeps its sign. */
static bool fan_is_sound(const perturbation *p, size_t vertex)
{
    for (size_t i = vertex ? p->fan_ends[vertex - 1] : 0; i < p->fan_ends[vertex]; i++)
        if (kpi_parameter_area(p->mesh, p->fans[i]) < p->least_area[p->fans[i]])
            return false;
    return true;
}

/* Gives the entries one value, or withdraws. */
static bool try_merge(perturbation *p, entry *entries, size_t count, double value)
{
    bool sound = true;
    for (size_t i = 0; i < count; i++)
        *coordinate(p, entries[i].vertex) = value;
    for (size_t i = 0; sound && i < count; i++)
        sound = fan_is_sound(p, entries[i].vertex);
    for (size_t i = 0; i < count; i++)
        if (sound)
            entries[i].value = value;
        else
            *coordinate(p, entries[i].vertex) = entries[i].value;
    return sound;
}

/* Two lines meet at their mean, which moves the vertices least, or else at either one. */
static bool merge_lines(perturbation *p, entry *entries, size_t count)
{
    const double low = entries[0].value, high = entries[count - 1].value;
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += entries[i].value / (double)count;
    return try_merge(p, entries, count, fmin(fmax(mean, low), high)) ||
           try_merge(p, entries, count, low) || try_merge(p, entries, count, high);
}

static int by_value(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    return (a->vertex > b->vertex) - (a->vertex < b->vertex);
}

static void sweep(perturbation *p, bool along_v, double bound)
{
    entry *entries = p->entries;
    size_t count = 0;
    p->along_v = along_v;
    for (uint32_t vertex = 0; vertex < p->mesh->vertex_count; vertex++)
        if (*coordinate(p, vertex) > 0 && *coordinate(p, vertex) < 1)
            entries[count++] = (entry){*coordinate(p, vertex), vertex};
    qsort(entries, count, sizeof *entries, by_value);
    for (size_t line = 0, next = 0, end = 0; next < count; next = end) {
        while (end < count && entries[end].value == entries[next].value)
            end++;
        if (next == line || entries[next].value - entries[line].value >= bound ||
            !merge_lines(p, entries + line, end - line))
            line = next;
    }
}

static double shortest_edge(const kpi_mesh *mesh)
{
    double shortest = INFINITY;
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        const uint32_t *corner = mesh->triangles[i / 3];
        shortest = fmin(shortest, kpi_length(kpi_parameter(mesh, corner[i % 3]),
                                             kpi_parameter(mesh, corner[(i + 1) % 3])));
    }
    return shortest;
}

static double bound_of_round(int round, double first, double last)
{
    first = fmin(first, last / 2);
    return first + (last - first) * round / (KPI_PERTURBATION_ROUNDS - 1);
}

static void run_rounds(perturbation *p, kpi_xy bound)
{
    const double first = shortest_edge(p->mesh) / 2;
    index_fans(p);
    for (size_t triangle = 0; triangle < p->mesh->triangle_count; triangle++)
        p->least_area[triangle] = KPI_LEAST_AREA_SHARE * kpi_parameter_area(p->mesh, triangle);
    for (int round = 0; round < KPI_PERTURBATION_ROUNDS; round++) {
        sweep(p, false, bound_of_round(round, first, bound.x));
        sweep(p, true, bound_of_round(round, first, bound.y));
    }
}

kpi_status kpi_perturb(kpi_mesh *mesh, kpi_xy bound, kpi_error *error)
{
    perturbation p = {.mesh = mesh,
                      .least_area = KPI_NEW(double, mesh->triangle_count),
                      .fan_ends = KPI_NEW(uint32_t, mesh->vertex_count + 1),
                      .fans = KPI_NEW(uint32_t, 3 * mesh->triangle_count),
                      .entries = KPI_NEW(entry, mesh->vertex_count)};
    const bool allocated = p.least_area && p.fan_ends && p.fans && p.entries;
    if (allocated)
        run_rounds(&p, bound);
    free(p.least_area);
    free(p.fan_ends);
    free(p.fans);
    free(p.entries);
    return allocated ? KPI_OK : KPI_NO_MEMORY(error);
}
