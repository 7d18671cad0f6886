/* Runs the method's stages in order, from the border to the nodes. */
#include "fit/mesh/plan.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/mesh/features.h"
#include "fit/mesh/levels.h"
#include "fit/mesh/mean_value.h"
#include "fit/mesh/perturbation.h"
#include "fit/mesh/planar.h"
#include "fit/mesh/square.h"
#include "fit/mesh/triangulation.h"
#include "fit/mesh/wrap.h"
#include "format/triangle_mesh.h"
#include "kpi_fit.h"
#include "model/outline.h"

static kpi_status show_features(const kpi_fit_options *options, const kpi_frame *frame,
                                const kpi_features *features, kpi_error *error)
{
    if (!options->shape)
        return KPI_OK;
    for (size_t i = 0; i < features->corners.count; i++) {
        const kpi_xy p = kpi_to_crs(frame, features->corners.points[i]);
        options->shape(options->context, "border_features", (double[]){p.x, p.y}, 1);
    }
    double *xy = KPI_NEW(double, 2 * features->polygon.count);
    if (!xy)
        return KPI_NO_MEMORY(error);
    for (size_t i = 0; i < features->polygon.count; i++) {
        const kpi_xy p = kpi_to_crs(frame, features->polygon.points[i]);
        xy[2 * i] = p.x;
        xy[2 * i + 1] = p.y;
    }
    options->shape(options->context, "simplified_border", xy, features->polygon.count);
    free(xy);
    return KPI_OK;
}

/* The triangles, by their corners' u and v or else by their x and y. */
static void show_triangles(const kpi_fit_options *options, const char *layer, const kpi_mesh *mesh,
                           bool in_square)
{
    for (size_t triangle = 0; options->shape && triangle < mesh->triangle_count; triangle++) {
        double xy[6];
        for (size_t corner = 0; corner < 3; corner++) {
            const kpi_vertex *vertex = &mesh->vertices[mesh->triangles[triangle][corner]];
            xy[2 * corner] = in_square ? vertex->u : vertex->x;
            xy[2 * corner + 1] = in_square ? vertex->v : vertex->y;
        }
        options->shape(options->context, layer, xy, 3);
    }
}

/* Cutting a ragged border at each node's own y would take longer than the fit. */
enum {
    MASK_SIDE = 512
};

/* The lines from a triangle's least to its greatest parameter; its corners lie on lines. */
static void lines_across(const kpi_curves *curves, double a, double b, double c, size_t *first,
                         size_t *last)
{
    *first = kpi_count_below(curves->lines, curves->line_count, fmin(a, fmin(b, c)));
    *last = kpi_count_below(curves->lines, curves->line_count, fmax(a, fmax(b, c)));
}

/* Not negative if `p` is left of an edge or on it. The two triangles at an edge get opposite
 * numbers to the last bit, so no node is lost between them. */
static double left_of(kpi_xy p, kpi_xy from, kpi_xy to)
{
    return kpi_cross(p, from, to);
}

static void place_in_triangle(const kpi_mesh *mesh, const uint32_t corner[3],
                              const kpi_levels *levels, double *x, double *y)
{
    const kpi_xy a = kpi_parameter(mesh, corner[0]), b = kpi_parameter(mesh, corner[1]);
    const kpi_xy c = kpi_parameter(mesh, corner[2]);
    const kpi_vertex *at_a = &mesh->vertices[corner[0]], *at_b = &mesh->vertices[corner[1]];
    const kpi_vertex *at_c = &mesh->vertices[corner[2]];
    kpi_node first, last;
    lines_across(&levels->rows, a.x, b.x, c.x, &first.column, &last.column);
    lines_across(&levels->columns, a.y, b.y, c.y, &first.row, &last.row);
    for (size_t row = first.row; row <= last.row; row++)
        for (size_t column = first.column; column <= last.column; column++) {
            const kpi_xy p = {levels->rows.lines[column], levels->columns.lines[row]};
            const double of_a = left_of(p, b, c), of_b = left_of(p, c, a), of_c = left_of(p, a, b);
            if (of_a < 0 || of_b < 0 || of_c < 0)
                continue;
            const double sum = of_a + of_b + of_c;
            const size_t node = row * levels->rows.line_count + column;
            x[node] = of_a / sum * at_a->x + of_b / sum * at_b->x + of_c / sum * at_c->x;
            y[node] = of_a / sum * at_a->y + of_b / sum * at_b->y + of_c / sum * at_c->y;
        }
}

/* Gives each node the place that the mesh maps to it. */
static void nodes_place(const kpi_mesh *mesh, const kpi_levels *levels, double *x, double *y)
{
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++)
        place_in_triangle(mesh, mesh->triangles[triangle], levels, x, y);
}

static void draw_border(kpi_outline *outline, const kpi_frame *frame, bool (*mask)[MASK_SIDE])
{
    for (int row = 0; row < MASK_SIDE; row++) {
        const double y = kpi_to_crs(frame, (kpi_xy){0, (row + 0.5) / MASK_SIDE}).y;
        size_t count = 0;
        const kpi_stretch *stretches = kpi_outline_cut(outline, y, &count);
        for (size_t i = 0; i < count; i++) {
            const double from = kpi_to_plane(frame, stretches[i].from, y).x * MASK_SIDE;
            const double to = kpi_to_plane(frame, stretches[i].to, y).x * MASK_SIDE;
            for (int column = (int)(from + 0.5); column + 0.5 <= to && column < MASK_SIDE; column++)
                mask[row][column] = true;
        }
    }
}

/* Marks the nodes inside the border, as a picture of it 512 pixels wide would show them. */
static kpi_status nodes_inside(const kpi_border *border, const kpi_frame *frame, const double *x,
                               const double *y, size_t count, bool *inside, kpi_error *error)
{
    bool(*mask)[MASK_SIDE] = kpi_allocate(MASK_SIDE, sizeof *mask);
    if (!mask)
        return KPI_NO_MEMORY(error);
    kpi_outline outline = {0};
    const kpi_status status = kpi_outline_build(&outline, border, error);
    if (status == KPI_OK)
        draw_border(&outline, frame, mask);
    for (size_t node = 0; node < count; node++) {
        const kpi_xy p = kpi_to_plane(frame, x[node], y[node]);
        inside[node] = p.x >= 0 && p.x < 1 && p.y >= 0 && p.y < 1 &&
                       mask[(int)(p.y * MASK_SIDE)][(int)(p.x * MASK_SIDE)];
    }
    kpi_outline_free(&outline);
    free(mask);
    return status;
}

static const double DEFAULT_DENSITY = 3.8;
/* As shares of the stations' mean spacing. */
static const double MARGIN = 0.3, SHORTEST_EDGE = 0.9;
static const double WIDEST_MARGIN = 0.03;

enum {
    LEAST_POLYGON_VERTICES = 24,
    LEAST_DEFAULT_SIDE = 24, /* control points */
    LEAST_SPANS = 4
};

/* The stages that the plan does not keep. */
typedef struct {
    const kpi_mesh_input *input;
    GEOSContextHandle_t geos;
    kpi_frame frame;
    kpi_ring outline;
    kpi_features features;
    kpi_xy *keys;
    kpi_triangulation triangulation;
    double *parameters;
    size_t u_spans, v_spans;
} stages;

/* Holes count as land, which is what the outline makes of them. */
static double border_area(const kpi_border *border, const kpi_frame *frame)
{
    double area = 0;
    for (size_t ring = 0, start = 0; ring < border->ring_count; start = border->ring_ends[ring++]) {
        const double *xy = border->xy + 2 * start;
        double twice = 0;
        for (size_t i = 2; i < border->ring_ends[ring] - start; i++)
            twice += kpi_cross(kpi_to_plane(frame, xy[0], xy[1]),
                               kpi_to_plane(frame, xy[2 * i - 2], xy[2 * i - 1]),
                               kpi_to_plane(frame, xy[2 * i], xy[2 * i + 1]));
        area += fabs(twice) / 2;
    }
    return area;
}

/* Half as many as there are stations, as in the paper; but in a large network no more than make
 * the polygon's edges about as long as the inner ones. */
static size_t polygon_vertices(size_t key_count)
{
    const double keys = (double)key_count;
    return (size_t)fmax(LEAST_POLYGON_VERTICES, fmin(keys / 2, 5 * sqrt(keys)));
}

static kpi_status simplify_border(stages *s, kpi_mesh_counts *counts, kpi_error *error)
{
    const kpi_border *border = &s->input->options->border;
    s->frame = kpi_border_frame(border, s->input->x_scale);
    if (!(s->frame.unit.x > 0 && isfinite(s->frame.unit.x)))
        return KPI_FAIL(error, KPI_ERR_DATA, "the border has no extent; give a polygon");
    const double spacing = sqrt(border_area(border, &s->frame) / (double)s->input->key_count);
    const double margin = fmax(KPI_LEAST_MARGIN, fmin(MARGIN * spacing, WIDEST_MARGIN));
    KPI_TRY(kpi_wrap_border(s->geos, border, &s->frame, margin, &s->outline, error));
    KPI_TRY(kpi_features_find(s->geos, &s->outline, polygon_vertices(s->input->key_count),
                              margin / 2, &s->features, error));
    counts->border_vertices = kpi_border_vertices(border);
    counts->feature_vertices = s->features.polygon.count;
    return show_features(s->input->options, &s->frame, &s->features, error);
}

static kpi_status triangulate(stages *s, kpi_error *error)
{
    const kpi_mesh_input *input = s->input;
    s->keys = KPI_NEW(kpi_xy, input->key_count);
    if (!s->keys)
        return KPI_NO_MEMORY(error);
    for (size_t key = 0; key < input->key_count; key++)
        s->keys[key] = kpi_to_plane(&s->frame, input->key_x[key], input->key_y[key]);
    return kpi_triangulate(s->geos, &s->features.polygon, s->keys, input->key_count,
                           &s->triangulation, error);
}

/* Spans are to be square on the ground. */
static kpi_status choose_spans(stages *s, double aspect, kpi_error *error)
{
    const double density = s->input->options->density, root = sqrt((double)s->input->key_count);
    const double side =
        density > 0 ? density * root : fmax(DEFAULT_DENSITY * root, LEAST_DEFAULT_SIDE);
    s->u_spans = (size_t)fmax(LEAST_SPANS, round(fmin(side * sqrt(aspect), UINT32_MAX)) - 3);
    s->v_spans = (size_t)fmax(LEAST_SPANS, round(fmin(side / sqrt(aspect), UINT32_MAX)) - 3);
    if (!kpi_net_fits(s->u_spans + 3, s->v_spans + 3))
        return KPI_FAIL_OVER(
            error, KPI_ERR_LIMIT, "density",
            "a net of %zu x %zu control points is beyond the mesh method's %d a side "
            "and %d a step; lower the density",
            s->u_spans + 3, s->v_spans + 3, KPI_MAX_MESH_SIDE, KPI_MAX_MESH_NET);
    return KPI_OK;
}

static kpi_status parametrize(stages *s, kpi_error *error)
{
    const double spacing = sqrt(kpi_ring_area(&s->features.polygon) / (double)s->input->key_count);
    double aspect = 1;
    KPI_TRY(kpi_square_lay(&s->triangulation, &s->features.polygon, &aspect, error));
    KPI_TRY(choose_spans(s, aspect, error));
    return kpi_mean_value_map(&s->triangulation, SHORTEST_EDGE * spacing, error);
}

/* The plan takes over the mesh, now in the CRS and with the keys exactly where they were given. */
static kpi_status hand_over_mesh(stages *s, kpi_mesh *mesh, kpi_error *error)
{
    *mesh = s->triangulation.mesh;
    s->triangulation.mesh = (kpi_mesh){0};
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const kpi_xy p = i < s->input->key_count ? (kpi_xy){s->input->key_x[i], s->input->key_y[i]}
                                                 : kpi_to_crs(&s->frame, kpi_place(mesh, i));
        mesh->vertices[i].x = p.x;
        mesh->vertices[i].y = p.y;
    }
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        const uint32_t *corner = mesh->triangles[triangle];
        if (!(kpi_cross(kpi_place(mesh, corner[0]), kpi_place(mesh, corner[1]),
                        kpi_place(mesh, corner[2])) > 0))
            return KPI_FAIL(error, KPI_ERR_DATA, KPI_TOO_CLOSE);
    }
    show_triangles(s->input->options, "mesh", mesh, false);
    return KPI_OK;
}

static kpi_status perturb(stages *s, kpi_mesh_plan *plan, kpi_error *error)
{
    const kpi_xy one_span = {1 / (double)s->u_spans, 1 / (double)s->v_spans};
    s->parameters = KPI_NEW(double, plan->mesh.vertex_count);
    if (!s->parameters)
        return KPI_NO_MEMORY(error);
    show_triangles(s->input->options, "parameters", &plan->mesh, true);
    plan->counts.u_before = kpi_mesh_parameters(&plan->mesh, false, s->parameters);
    plan->counts.v_before = kpi_mesh_parameters(&plan->mesh, true, s->parameters);
    KPI_TRY(kpi_perturb(&plan->mesh, one_span, error));
    show_triangles(s->input->options, "parameters_perturbed", &plan->mesh, true);
    plan->counts.u_after = kpi_mesh_parameters(&plan->mesh, false, s->parameters);
    plan->counts.v_after = kpi_mesh_parameters(&plan->mesh, true, s->parameters);
    plan->counts.perturbation_rounds = KPI_PERTURBATION_ROUNDS;
    return KPI_OK;
}

static kpi_status make_grid(const stages *s, kpi_mesh_plan *plan, kpi_error *error)
{
    KPI_TRY(kpi_levels_make(&plan->mesh, s->input->key_count, s->u_spans, s->v_spans, &plan->u,
                            &plan->v, &plan->levels, error));
    plan->counts.u_lines = plan->levels.rows.line_count;
    plan->counts.v_lines = plan->levels.columns.line_count;
    plan->node_count = plan->counts.u_lines * plan->counts.v_lines;
    plan->node_x = KPI_NEW(double, plan->node_count);
    plan->node_y = KPI_NEW(double, plan->node_count);
    plan->inside = KPI_NEW(bool, plan->node_count);
    if (!plan->node_x || !plan->node_y || !plan->inside)
        return KPI_NO_MEMORY(error);
    nodes_place(&plan->mesh, &plan->levels, plan->node_x, plan->node_y);
    return nodes_inside(&s->input->options->border, &s->frame, plan->node_x, plan->node_y,
                        plan->node_count, plan->inside, error);
}

static kpi_status run_stages(stages *s, kpi_mesh_plan *plan, kpi_error *error)
{
    KPI_TRY(simplify_border(s, &plan->counts, error));
    KPI_TRY(triangulate(s, error));
    KPI_TRY(parametrize(s, error));
    KPI_TRY(hand_over_mesh(s, &plan->mesh, error));
    KPI_TRY(perturb(s, plan, error));
    return make_grid(s, plan, error);
}

kpi_status kpi_mesh_plan_make(const kpi_mesh_input *input, kpi_mesh_plan *plan, kpi_error *error)
{
    *plan = (kpi_mesh_plan){0};
    if (input->key_count > KPI_MAX_MESH_KEYS)
        return KPI_FAIL_OVER(
            error, KPI_ERR_LIMIT, "method=patch",
            "%zu stations lie inside the border, and the mesh method takes at most "
            "%d" KPI_USE_PATCH,
            input->key_count, KPI_MAX_MESH_KEYS);
    stages s = {.input = input, .geos = GEOS_init_r()};
    if (!s.geos)
        return KPI_NO_MEMORY(error);
    const kpi_status status = run_stages(&s, plan, error);
    free(s.outline.points);
    kpi_features_free(&s.features);
    free(s.keys);
    kpi_triangulation_free(&s.triangulation);
    free(s.parameters);
    GEOS_finish_r(s.geos);
    return status;
}

void kpi_mesh_plan_free(kpi_mesh_plan *plan)
{
    kpi_levels_free(&plan->levels);
    free(plan->inside);
    free(plan->mesh.vertices);
    free(plan->mesh.triangles);
    free(plan->u.knots);
    free(plan->v.knots);
    free(plan->node_x);
    free(plan->node_y);
    *plan = (kpi_mesh_plan){0};
}
