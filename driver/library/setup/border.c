/* The region from polygons in a file, or in something lent. */
#include "library/setup/border.h"

#include "base/spot.h"
#include "common/crs.h"
#include "common/output.h"
#include "common/report.h"
#include "library/setup/longitude.h"
#include "library/setup/polygons.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* Curves are drawn as edges, and a closed line counts as the polygon within it. */
static void take_areas(OGRGeometryH set, OGRGeometryH geometry)
{
    OGRGeometryH linear = OGR_G_GetLinearGeometry(geometry, 0, NULL);
    if (!linear)
        return;
    OGR_G_FlattenTo2D(linear);
    OGR_G_AssignSpatialReference(linear, NULL);
    const OGRwkbGeometryType type = OGR_G_GetGeometryType(linear);
    if (type == wkbMultiLineString)
        for (int i = 0; i < OGR_G_GetGeometryCount(linear); i++)
            take_areas(set, OGR_G_GetGeometryRef(linear, i));
    if (type == wkbLineString)
        linear = OGR_G_ForceToPolygon(linear);
    OGR_G_CloseRings(linear);
    polygons_take(set, linear);
}

/* NULL after a CE_Failure. */
static OGRGeometryH read_layer(OGRLayerH layer, const border_options *options)
{
    OGRGeometryH set = polygons_new();
    const OGRwkbGeometryType type = wkbFlatten(OGR_L_GetGeomType(layer));
    if (type == wkbNone || type == wkbPoint || type == wkbMultiPoint)
        return set;
    OGR_L_ResetReading(layer);
    CPLErrorReset();
    bool ok = !options->where || OGR_L_SetAttributeFilter(layer, options->where) == OGRERR_NONE;
    for (OGRFeatureH feature; ok && (feature = OGR_L_GetNextFeature(layer));) {
        ok = CPLGetLastErrorType() != CE_Failure;
        if (ok && OGR_F_GetGeometryRef(feature))
            take_areas(set, OGR_F_GetGeometryRef(feature));
        OGR_F_Destroy(feature);
    }
    ok = ok && CPLGetLastErrorType() != CE_Failure;
    if (ok && options->where) /* its dataset may be lent */
        OGR_L_SetAttributeFilter(layer, NULL);
    if (ok)
        return set;
    report_failure("cannot read the border %s: %s; check the file%s", options->path, report_cause(),
                   options->where ? " and -border_where" : "");
    OGR_G_DestroyGeometry(set);
    return NULL;
}

static bool fail_on_layers(GDALDatasetH file, const char *path, const char *trouble)
{
    char names[512] = "";
    for (int i = 0; i < GDALDatasetGetLayerCount(file); i++) {
        CPLStrlcat(names, i > 0 ? ", " : "", sizeof names);
        CPLStrlcat(names, OGR_L_GetName(GDALDatasetGetLayer(file, i)), sizeof names);
    }
    return FAIL("the border %s %s; pick one of %s with -border_layer", path, trouble, names);
}

static OGRSpatialReferenceH copy_crs(OGRLayerH layer)
{
    OGRSpatialReferenceH crs = OGR_L_GetSpatialRef(layer);
    return crs ? OSRClone(crs) : NULL;
}

/* Finds the one layer that has polygons. */
static bool read_polygons(GDALDatasetH file, const border_options *options, OGRGeometryH *polygons,
                          OGRSpatialReferenceH *crs)
{
    if (options->layer && !GDALDatasetGetLayerByName(file, options->layer))
        return fail_on_layers(file, options->path, "has no such layer");
    for (int i = 0; i < GDALDatasetGetLayerCount(file); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(file, i);
        if (options->layer && !EQUAL(options->layer, OGR_L_GetName(layer)))
            continue;
        OGRGeometryH set = read_layer(layer, options);
        if (!set)
            return false;
        const bool empty = OGR_G_IsEmpty(set);
        if (empty || *polygons) {
            OGR_G_DestroyGeometry(set);
            if (empty)
                continue;
            return fail_on_layers(file, options->path, "has several layers of polygons");
        }
        *polygons = set;
        *crs = copy_crs(layer);
    }
    return true;
}

static bool read_table(const GDALKPITable *table, const char *name, OGRGeometryH set)
{
    for (const GDALKPIColumn *column = table->columns;
         column < table->columns + table->column_count; column++) {
        const int32_t *indexes = column->values;
        for (size_t i = 0; column->type == GDAL_KPI_WKT && i < column->count; i++) {
            if (indexes[i] < 0)
                continue;
            char *text = (char *)column->labels[indexes[i]];
            OGRGeometryH geometry = NULL;
            if (OGR_G_CreateFromWkt(&text, NULL, &geometry) != OGRERR_NONE)
                return FAIL("the border %s holds '%s', which is not WKT", name,
                            SHOWN(column->labels[indexes[i]]));
            take_areas(set, geometry);
            OGR_G_DestroyGeometry(geometry);
        }
    }
    return true;
}

static bool read_loan(const lent_source *loan, const border_options *options,
                      OGRGeometryH *polygons, OGRSpatialReferenceH *crs)
{
    if (loan->dataset)
        return read_polygons(loan->dataset, options, polygons, crs);
    if (options->layer || options->where)
        return FAIL(
            "-border_layer and -border_where do not apply to %s; filter it before it is lent",
            loan->name);
    if (loan->layer) {
        *crs = copy_crs(loan->layer);
        return (*polygons = read_layer(loan->layer, options)) != NULL;
    }
    return (!loan->table->crs || (*crs = crs_parse(loan->table->crs, loan->name))) &&
           read_table(loan->table, loan->name, *polygons = polygons_new());
}

static bool read_file(const border_options *options, OGRGeometryH *polygons,
                      OGRSpatialReferenceH *crs, char ***files)
{
    GDALDatasetH file =
        GDALOpenEx(options->path, GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR, NULL, NULL, NULL);
    if (!file)
        return FAIL("cannot open the border: %s; give -border a layer of polygons", report_cause());
    output_protect(files, file);
    const bool ok = read_polygons(file, options, polygons, crs);
    GDALClose(file);
    return ok;
}

static bool check_coordinates(const char *path, OGRGeometryH polygons, OGRSpatialReferenceH crs)
{
    if (OSRIsGeocentric(crs))
        return FAIL(
            "the border %s is in a geocentric CRS; convert it with ogr2ogr -t_srs EPSG:4326", path);
    OGREnvelope box;
    OGR_G_GetEnvelope(polygons, &box);
    const double period = crs_period(crs);
    const double x_limit = period > 0 ? 2 * period : LARGEST_COORDINATE;
    const double y_limit = period > 0 ? period / 4 * (1 + 1e-5) : LARGEST_COORDINATE;
    if (box.MinX >= -x_limit && box.MaxX <= x_limit && box.MinY >= -y_limit && box.MaxY <= y_limit)
        return true;
    return FAIL("the border %s spans x %g to %g and y %g to %g, which its CRS '%s' cannot hold; "
                "swap x and y, or give the file its true CRS with ogr2ogr -a_srs",
                path, box.MinX, box.MaxX, box.MinY, box.MaxY, crs_name(crs));
}

static bool reproject(const char *path, OGRGeometryH *polygons, OGRSpatialReferenceH from,
                      OGRSpatialReferenceH to)
{
    if (crs_same(from, to))
        return true;
    OGRCoordinateTransformationH transformation = crs_transformation(from, to);
    if (!transformation)
        return false;
    polygons_densify(*polygons);
    const bool ok = OGR_G_Transform(*polygons, transformation) == OGRERR_NONE;
    OCTDestroyCoordinateTransformation(transformation);
    if (!ok)
        return FAIL("part of the border %s has no place in the CRS '%s'; clip the border, or "
                    "choose another CRS with -t_srs",
                    path, crs_name(to));
    if (crs_period(to) > 0)
        longitude_unwrap(polygons, crs_period(to));
    return true;
}

/* Some published outlines pass a pole by a rounding error. */
static void clamp_latitude(double *x, double *y, const void *period)
{
    (void)x;
    const double pole = *(const double *)period / 4;
    *y = fmax(-pole, fmin(*y, pole));
}

static bool build(const char *path, OGRGeometryH polygons, OGRSpatialReferenceH crs, bool short_way,
                  const border_context *context, region *area)
{
    const double period = crs_period(crs);
    OGRGeometryH copy = OGR_G_Clone(polygons);
    if (period > 0)
        polygons_move(copy, clamp_latitude, &period);
    if (short_way)
        longitude_unwrap(&copy, period);
    if (reproject(path, &copy, crs, context->crs))
        return region_build(copy, crs_period(context->crs), context->wanted_centre, area);
    OGR_G_DestroyGeometry(copy);
    return false;
}

static size_t stations_inside(const region *area, const station_set *stations)
{
    return area->prepared ? region_count_inside(area, stations->count, stations->x, stations->y)
                          : 0;
}

/* An edge from 170 to -170 degrees may go either way round. The stations tell which is meant. */
static bool build_likelier(const char *path, OGRGeometryH polygons, OGRSpatialReferenceH crs,
                           const border_context *context, region *area)
{
    const bool as_drawn = build(path, polygons, crs, false, context, area);
    if (crs_period(crs) == 0 || !longitude_has_long_edge(polygons, crs_period(crs)))
        return as_drawn;
    region other = {0};
    const bool better =
        build(path, polygons, crs, true, context, &other) &&
        stations_inside(&other, context->stations) > stations_inside(area, context->stations);
    region_free(better ? area : &other);
    if (better) {
        *area = other;
        report_note(context->stations->report,
                    "Took the border's edges the short way round, across 180 degrees.");
    }
    return as_drawn || better;
}

static bool make_region(const border_options *options, OGRGeometryH polygons,
                        OGRSpatialReferenceH crs, const border_context *context, region *area)
{
    reporter *report = context->stations->report;
    if (!polygons || OGR_G_IsEmpty(polygons))
        return FAIL("the border %s holds no polygon%s", options->path,
                    options->where ? " that meets -border_where"
                                   : "; give -border a layer of polygons");
    /* A GeoPackage without a CRS names an undefined one, and GeoJSON always claims one. */
    if (!crs || STARTS_WITH_CI(crs_name(crs), "Undefined ")) {
        crs = context->readings_crs;
        report_note(report, "The border has no CRS; took that of the readings.");
    } else if (OSRIsLocal(context->crs) && !crs_same(crs, context->crs)) {
        crs = context->crs;
        report_note(report, "Took the border's coordinates to be in the readings' local grid.");
    }
    if (!check_coordinates(options->path, polygons, crs) ||
        !build_likelier(options->path, polygons, crs, context, area))
        return false;
    if (area->mended > 0)
        report_note(report, "Mended %d invalid polygon%s of the border.", area->mended,
                    plural_s((size_t)area->mended));
    return !OGR_G_IsEmpty(area->shape) ||
           FAIL("the border %s encloses no area; give -border a layer of polygons", options->path);
}

bool border_read(const border_options *options, const border_context *context, region *area,
                 char ***files)
{
    const lent_source *loan = lent_find(context->lent, options->path);
    OGRGeometryH polygons = NULL;
    OGRSpatialReferenceH crs = NULL;
    const bool ok = (loan ? read_loan(loan, options, &polygons, &crs)
                          : read_file(options, &polygons, &crs, files)) &&
                    make_region(options, polygons, crs, context, area);
    OGR_G_DestroyGeometry(polygons);
    OSRDestroySpatialReference(crs);
    return ok;
}
