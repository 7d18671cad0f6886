/* Collects the stages of the mesh method as vector layers. */
#include "library/stages.h"

#include "common/report.h"
#include "common/vector_output.h"

static OGRGeometryH geometry_of(const double *xy, size_t count)
{
    OGRGeometryH vertices = OGR_G_CreateGeometry(count == 1 ? wkbPoint : wkbLinearRing);
    for (size_t i = 0; i < count; i++)
        OGR_G_AddPoint_2D(vertices, xy[2 * i], xy[2 * i + 1]);
    if (count == 1)
        return vertices;
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_CloseRings(vertices);
    OGR_G_AddGeometryDirectly(polygon, vertices);
    return polygon;
}

void stages_add(stage_layers *stages, const char *name, const double *xy, size_t count)
{
    if (stages->failed)
        return;
    OGRLayerH layer = GDALDatasetGetLayerByName(stages->file->dataset, name);
    if (!layer)
        layer = GDALDatasetCreateLayer(stages->file->dataset, name,
                                       STARTS_WITH(name, "parameter") ? NULL : stages->crs,
                                       count == 1 ? wkbPoint : wkbPolygon, NULL);
    if (!layer) {
        report_failure("%s cannot hold several layers; give -stages a .gpkg file",
                       stages->file->path);
        stages->failed = true;
        return;
    }
    OGRFeatureH feature = OGR_F_Create(OGR_L_GetLayerDefn(layer));
    OGR_F_SetGeometryDirectly(feature, geometry_of(xy, count));
    stages->failed = !vector_output_add(stages->file, layer, feature);
}
