/* What the readers, the fit and the plugin must agree on about a CRS. */
#ifndef KPI_CRS_TRAITS_H
#define KPI_CRS_TRAITS_H

#include <ogr_srs_api.h>
#include <stdbool.h>

/* Whatever the order of their axes. NULL is the same only as NULL. */
bool crs_same(OGRSpatialReferenceH a, OGRSpatialReferenceH b);

/* A full turn of longitude in the CRS's unit, or 0 if it is not geographic. */
double crs_period(OGRSpatialReferenceH crs);

#endif
