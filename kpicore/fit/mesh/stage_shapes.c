/* Converts the stages' points and rings for the callback. */
#include "fit/mesh/stage_shapes.h"

#include "base/status.h"

kpi_status kpi_show_features(const kpi_fit_options *options, const kpi_frame *frame,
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

void kpi_show_triangles(const kpi_fit_options *options, const char *layer, const kpi_mesh *mesh,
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
