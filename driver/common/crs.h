/* Coordinate reference systems, always with easting or longitude first. */
#ifndef KPI_CRS_H
#define KPI_CRS_H

#include "common/crs_traits.h"

/* For OSRRelease(); NULL after a CE_Failure that names `origin`. */
OGRSpatialReferenceH crs_parse(const char *text, const char *origin);

/* Unlike crs_parse(), it never opens a file or an address. NULL if the text is not WKT. */
OGRSpatialReferenceH crs_from_wkt(const char *wkt);

/* For CPLFree(). */
char *crs_to_wkt(OGRSpatialReferenceH crs);

const char *crs_name(OGRSpatialReferenceH crs);

/* NULL after a CE_Failure. */
OGRCoordinateTransformationH crs_transformation(OGRSpatialReferenceH from, OGRSpatialReferenceH to);

/* In place. A point that `to` has no place for becomes NaN. */
bool crs_transform(OGRSpatialReferenceH from, OGRSpatialReferenceH to, size_t count, double *x,
                   double *y);

/* Three coordinates for each point, in a space where distances compare as on the ground.
 * For CPLFree(); NULL after a CE_Failure. */
double *crs_to_space(OGRSpatialReferenceH crs, size_t count, const double *x, const double *y);

#endif
