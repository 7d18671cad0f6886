/* Parses, names and transforms between coordinate reference systems. */
#include "common/crs.h"

#include "common/report.h"

#include <cpl_conv.h>
#include <math.h>

OGRSpatialReferenceH crs_parse(const char *text, const char *origin)
{
    OGRSpatialReferenceH crs = OSRNewSpatialReference(NULL);
    OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    if (OSRSetFromUserInput(crs, text) == OGRERR_NONE)
        return crs;
    OSRRelease(crs);
    report_failure("%s: '%.80s' is not a CRS that GDAL knows; give one such as EPSG:4326", origin,
                   text);
    return NULL;
}

OGRSpatialReferenceH crs_from_wkt(const char *wkt)
{
    OGRSpatialReferenceH crs = wkt[0] ? OSRNewSpatialReference(wkt) : NULL;
    if (crs)
        OSRSetAxisMappingStrategy(crs, OAMS_TRADITIONAL_GIS_ORDER);
    return crs;
}

char *crs_to_wkt(OGRSpatialReferenceH crs)
{
    const char *const options[] = {"FORMAT=WKT2_2019", "MULTILINE=NO", NULL};
    char *wkt = NULL;
    OSRExportToWktEx(crs, &wkt, options);
    return wkt ? wkt : CPLStrdup("");
}

const char *crs_name(OGRSpatialReferenceH crs)
{
    const char *name = OSRGetName(crs);
    return name ? name : "unknown";
}

OGRCoordinateTransformationH crs_transformation(OGRSpatialReferenceH from, OGRSpatialReferenceH to)
{
    OGRCoordinateTransformationH transformation = OCTNewCoordinateTransformation(from, to);
    if (!transformation)
        report_failure("there is no way from the CRS '%s' to '%s'; check -a_srs and -t_srs",
                       crs_name(from), crs_name(to));
    return transformation;
}

bool crs_transform(OGRSpatialReferenceH from, OGRSpatialReferenceH to, size_t count, double *x,
                   double *y)
{
    if (crs_same(from, to))
        return true;
    OGRCoordinateTransformationH transformation = crs_transformation(from, to);
    if (!transformation)
        return false;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    for (size_t i = 0; i < count; i++) {
        const bool ok = isfinite(x[i]) && isfinite(y[i]) &&
                        OCTTransform(transformation, 1, &x[i], &y[i], NULL) && isfinite(x[i]);
        if (!ok)
            x[i] = y[i] = NAN;
    }
    CPLPopErrorHandler();
    OCTDestroyCoordinateTransformation(transformation);
    return true;
}

static bool to_unit_sphere(OGRSpatialReferenceH crs, size_t count, double *x, double *y,
                           double *space)
{
    OGRSpatialReferenceH geographic = OSRIsGeographic(crs) ? OSRClone(crs) : OSRCloneGeogCS(crs);
    OSRSetAxisMappingStrategy(geographic, OAMS_TRADITIONAL_GIS_ORDER);
    const double radians = OSRGetAngularUnits(geographic, NULL);
    const bool ok = crs_transform(crs, geographic, count, x, y);
    for (size_t i = 0; ok && i < count; i++) {
        space[3 * i] = cos(y[i] * radians) * cos(x[i] * radians);
        space[3 * i + 1] = cos(y[i] * radians) * sin(x[i] * radians);
        space[3 * i + 2] = sin(y[i] * radians);
    }
    OSRRelease(geographic);
    return ok;
}

double *crs_to_space(OGRSpatialReferenceH crs, size_t count, const double *x, const double *y)
{
    double *space = report_allocate(count, 5 * sizeof *space); /* with room for copies of x and y */
    if (!space)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        space[3 * i] = space[3 * count + i] = x[i];
        space[3 * i + 1] = space[4 * count + i] = y[i];
    }
    const bool on_a_globe = OSRIsGeographic(crs) || OSRIsProjected(crs);
    if (!on_a_globe || to_unit_sphere(crs, count, space + 3 * count, space + 4 * count, space))
        return space;
    CPLFree(space);
    return NULL;
}
