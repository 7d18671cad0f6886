/* Puts polygons and points of a geographic CRS into one turn of longitude. `period` is that turn;
 * sets are as in polygons.h. */
#ifndef KPI_LONGITUDE_H
#define KPI_LONGITUDE_H

#include <ogr_api.h>
#include <stdbool.h>

/* `x`, moved by whole turns to lie from `west` up to a turn further east. */
double longitude_wrap(double x, double west, double period);

typedef struct {
    double west, east;
} longitude_span;

/* The narrowest span that holds all these, with its west end within half a turn of 0.
 * Reorders and wraps `spans`. */
longitude_span longitude_cover(longitude_span *spans, size_t count, double period);

/* Whether an edge spans more than half a turn, so that it may mean the other way round. */
bool longitude_has_long_edge(OGRGeometryH set, double period);

/* Makes every edge go the short way round. A ring around the globe is closed over its pole. */
void longitude_unwrap(OGRGeometryH *set, double period);

/* Moves valid parts into one compact frame, as near to `wanted_centre` as whole turns allow (NaN
 * for the usual frame). Returns whether they go around the globe; the frame is then a full turn
 * from `*west`. */
bool longitude_frame(OGRGeometryH *set, double period, double wanted_centre, double *west);

#endif
