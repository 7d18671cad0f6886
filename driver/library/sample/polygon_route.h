/* Brings polygons from their own CRS into a model's. */
#ifndef KPI_POLYGON_ROUTE_H
#define KPI_POLYGON_ROUTE_H

#include <ogr_api.h>
#include <ogr_srs_api.h>
#include <stdbool.h>
#include <stddef.h>

/* The way leads through the model's longitude and latitude. A projection makes nonsense of what
 * lies far from its region, so that is cut off there. */
typedef struct {
    OGRSpatialReferenceH from, globe;
    OGRCoordinateTransformationH to_globe; /* NULL if the two CRSs are the same */
    OGRCoordinateTransformationH to_model; /* NULL also if the model's is geographic */
    OGREnvelope window;                    /* around the model, on the globe */
    size_t mended, unwrapped;              /* counts of polygons, for the log */
} polygon_route;

/* `region` is the box of the model's border. The route needs closing whatever the result. */
bool route_open(polygon_route *route, OGRSpatialReferenceH from, OGRSpatialReferenceH to,
                const OGREnvelope *region);
void route_close(polygon_route *route);

/* A new, valid set as in polygons.h, and the share of the polygon's area that it keeps. NULL,
 * without an error, if the polygon's CRS cannot hold its coordinates. */
OGRGeometryH route_carry(polygon_route *route, OGRGeometryH polygon, double *share);

#endif
