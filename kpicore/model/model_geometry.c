/* Loads and checks the border, the knots, the patches and the mesh. */
#include "model/model_geometry.h"

#include "base/status.h"

static kpi_knots load_knots(kpi_file *file, kpi_section section, kpi_status *status,
                            kpi_error *error)
{
    const kpi_knots axis = {kpi_section_items(&file->header, section) - 4,
                            kpi_file_load(file, section, status, error)};
    for (size_t i = 0; *status == KPI_OK && i < axis.count + 3; i++) {
        const double knot = axis.knots[i], next = axis.knots[i + 1];
        const bool may_repeat = i < 3 || i >= axis.count;
        if (!kpi_is_coordinate(knot) || !kpi_is_coordinate(next) || next < knot ||
            (next == knot && !may_repeat))
            *status = KPI_DAMAGED(error, "its knots are out of order");
    }
    return axis;
}

static kpi_status load_border(kpi_geometry *geometry, kpi_file *file, kpi_error *error)
{
    kpi_status status = KPI_OK;
    geometry->scales = kpi_file_load(file, KPI_SECTION_SCALES, &status, error);
    geometry->ring_ends = kpi_file_load(file, KPI_SECTION_RING_ENDS, &status, error);
    geometry->border_xy = kpi_file_load(file, KPI_SECTION_BORDER, &status, error);
    KPI_TRY(status);
    const kpi_border border = {kpi_section_items(&file->header, KPI_SECTION_RING_ENDS),
                               geometry->ring_ends, geometry->border_xy};
    if (kpi_border_vertices(&border) != kpi_section_items(&file->header, KPI_SECTION_BORDER) ||
        !kpi_border_is_valid(&border))
        return KPI_DAMAGED(error, "its border is malformed");
    return kpi_outline_build(&geometry->outline, &border, error);
}

static kpi_extent patch_extent(const void *owner, size_t item)
{
    const kpi_patch *patch = (const kpi_patch *)owner + item;
    return (kpi_extent){patch->y - patch->y_radius, patch->y + patch->y_radius};
}

static kpi_status find_keys(kpi_geometry *geometry, kpi_file *file, kpi_error *error)
{
    geometry->keys = KPI_NEW(kpi_key, file->header.key_count);
    kpi_status status = geometry->keys ? KPI_OK : KPI_NO_MEMORY(error);
    geometry->key_terms = kpi_file_load(file, KPI_SECTION_KEY_TERMS, &status, error);
    for (size_t i = geometry->patch_count; status == KPI_OK && i-- > 0;)
        geometry->keys[geometry->patch_keys[i]].patch = &geometry->patches[i];
    return status;
}

const kpi_key_basis *kpi_geometry_key_basis(kpi_geometry *geometry, size_t key)
{
    kpi_key *at = &geometry->keys[key];
    if (!at->has_basis)
        at->basis = kpi_key_basis_at(&geometry->x, &geometry->y, at->patch->x, at->patch->y);
    at->has_basis = true;
    return &at->basis;
}

static kpi_status load_plane(kpi_geometry *geometry, kpi_file *file, kpi_error *error)
{
    kpi_status status = KPI_OK;
    geometry->x = load_knots(file, KPI_SECTION_KNOTS_X, &status, error);
    geometry->y = load_knots(file, KPI_SECTION_KNOTS_Y, &status, error);
    geometry->patches = kpi_file_load(file, KPI_SECTION_PATCHES, &status, error);
    geometry->patch_keys = kpi_file_load(file, KPI_SECTION_PATCH_KEYS, &status, error);
    KPI_TRY(status);
    geometry->patch_count = kpi_section_items(&file->header, KPI_SECTION_PATCHES);
    for (size_t i = 0; i < geometry->patch_count; i++) {
        const kpi_patch *patch = &geometry->patches[i];
        if (geometry->patch_keys[i] >= file->header.key_count || !kpi_is_coordinate(patch->x) ||
            !kpi_is_coordinate(patch->y) || !kpi_is_coordinate(patch->x_radius) ||
            !kpi_is_coordinate(patch->y_radius) || patch->x_radius <= 0 || patch->y_radius <= 0)
            return KPI_DAMAGED(error, "a patch is malformed");
    }
    KPI_TRY(find_keys(geometry, file, error));
    return kpi_strips_build(&geometry->patch_strips, geometry->patches, geometry->patch_count,
                            patch_extent, error);
}

static kpi_extent triangle_extent(const void *owner, size_t item)
{
    const kpi_mesh *mesh = owner;
    const double a = mesh->vertices[mesh->triangles[item][0]].y;
    const double b = mesh->vertices[mesh->triangles[item][1]].y;
    const double c = mesh->vertices[mesh->triangles[item][2]].y;
    return (kpi_extent){fmin(a, fmin(b, c)), fmax(a, fmax(b, c))};
}

static bool mesh_is_valid(const kpi_mesh *mesh)
{
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        const kpi_vertex *vertex = &mesh->vertices[i];
        if (!kpi_is_coordinate(vertex->x) || !kpi_is_coordinate(vertex->y) ||
            !kpi_is_coordinate(vertex->u) || !kpi_is_coordinate(vertex->v))
            return false;
    }
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        for (int corner = 0; corner < 3; corner++) {
            if (mesh->triangles[i][corner] >= mesh->vertex_count)
                return false;
        }
    }
    return true;
}

static kpi_span_powers *powers_of(const kpi_knots *axis)
{
    kpi_span_powers *powers = KPI_NEW(kpi_span_powers, axis->count - 3);
    for (size_t span = 0; powers && span < axis->count - 3; span++)
        kpi_basis_powers(axis, span, powers[span]);
    return powers;
}

static kpi_status load_mesh(kpi_geometry *geometry, kpi_file *file, kpi_error *error)
{
    kpi_status status = KPI_OK;
    kpi_mesh *mesh = &geometry->mesh;
    geometry->u = load_knots(file, KPI_SECTION_KNOTS_U, &status, error);
    geometry->v = load_knots(file, KPI_SECTION_KNOTS_V, &status, error);
    mesh->vertices = kpi_file_load(file, KPI_SECTION_VERTICES, &status, error);
    mesh->triangles = kpi_file_load(file, KPI_SECTION_TRIANGLES, &status, error);
    KPI_TRY(status);
    mesh->vertex_count = kpi_section_items(&file->header, KPI_SECTION_VERTICES);
    mesh->triangle_count = kpi_section_items(&file->header, KPI_SECTION_TRIANGLES);
    if (!mesh_is_valid(mesh))
        return KPI_DAMAGED(error, "its mesh is malformed");
    geometry->u_powers = powers_of(&geometry->u);
    geometry->v_powers = powers_of(&geometry->v);
    if (!geometry->u_powers || !geometry->v_powers)
        return KPI_NO_MEMORY(error);
    return kpi_strips_build(&geometry->triangle_strips, mesh, mesh->triangle_count, triangle_extent,
                            error);
}

kpi_status kpi_geometry_load(kpi_geometry *geometry, kpi_file *file, kpi_error *error)
{
    KPI_TRY(load_border(geometry, file, error));
    KPI_TRY(load_plane(geometry, file, error));
    return file->header.method == KPI_METHOD_MESH ? load_mesh(geometry, file, error) : KPI_OK;
}

void kpi_geometry_free(kpi_geometry *geometry)
{
    free(geometry->scales);
    free(geometry->ring_ends);
    free(geometry->border_xy);
    kpi_outline_free(&geometry->outline);
    free(geometry->x.knots);
    free(geometry->y.knots);
    free(geometry->patches);
    free(geometry->patch_keys);
    kpi_strips_free(&geometry->patch_strips);
    free(geometry->keys);
    free(geometry->key_terms);
    free(geometry->u.knots);
    free(geometry->v.knots);
    free(geometry->u_powers);
    free(geometry->v_powers);
    free(geometry->mesh.vertices);
    free(geometry->mesh.triangles);
    kpi_strips_free(&geometry->triangle_strips);
    *geometry = (kpi_geometry){0};
}

/* Splits a place in the table of scales into a cell and a fraction. */
static size_t scale_cell(double place, double from, double to, double *fraction)
{
    const double cells = KPI_SCALE_NODES - 1;
    const double position = fmin(fmax((place - from) / (to - from), 0), 1) * cells;
    const double cell = fmin(floor(position), cells - 1);
    *fraction = position - cell;
    return (size_t)cell;
}

double kpi_ground_length(const kpi_geometry *geometry, const kpi_header *header, int axis, double x,
                         double y)
{
    if (header->x_period > 0) {
        const double radians = 2 * M_PI / header->x_period, sine = sin(y * radians);
        const double radius = geometry->scales[0], eccentricity2 = geometry->scales[1];
        const double w2 = 1 - eccentricity2 * sine * sine;
        return radians * radius / sqrt(w2) * (axis ? (1 - eccentricity2) / w2 : cos(y * radians));
    }
    double s, t;
    const size_t i = scale_cell(x, header->box.x_min, header->box.x_max, &s);
    const size_t j = scale_cell(y, header->box.y_min, header->box.y_max, &t);
    const double *low = geometry->scales + 2 * (j * KPI_SCALE_NODES + i) + axis;
    const double *high = low + 2 * KPI_SCALE_NODES;
    return (1 - t) * (low[0] + s * (low[2] - low[0])) + t * (high[0] + s * (high[2] - high[0]));
}
