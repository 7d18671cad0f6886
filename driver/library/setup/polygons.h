/* Sets of polygons, each held as an OGR multipolygon whose parts may overlap. A function that
 * takes a set's address replaces the set. */
#ifndef KPI_POLYGONS_H
#define KPI_POLYGONS_H

#include "kpi.h"

#include <ogr_api.h>
#include <stdbool.h>

OGRGeometryH polygons_new(void);

/* Adds the polygons that `geometry` holds at any depth, and destroys it. It may be NULL. */
void polygons_take(OGRGeometryH set, OGRGeometryH geometry);

/* A new set of the polygons in any geometry, or in NULL, flat and with their curves drawn. */
OGRGeometryH polygons_of(OGRGeometryH geometry);

OGRGeometryH polygons_box(double west, double south, double east, double north);

/* Whether the set has very long rings, and is valid once they are thinned. On a ragged ring, the
 * exact test takes a time that grows with the square of its length. */
bool polygons_are_valid_in_outline(OGRGeometryH set);

/* Makes each part valid, and returns how many were not. */
int polygons_mend(OGRGeometryH *set);

/* Joins valid parts that touch or overlap. False after a CE_Failure. */
bool polygons_dissolve(OGRGeometryH *set);

/* Moves every vertex of any geometry. */
typedef void vertex_mover(double *x, double *y, const void *context);
void polygons_move(OGRGeometryH geometry, vertex_mover *move, const void *context);
void polygons_shift(OGRGeometryH geometry, double shift); /* along x */

/* Adds vertices, so that edges keep their course when they are moved to another CRS. */
void polygons_densify(OGRGeometryH set);

/* Copies the rings. False after a CE_Failure; `border` must be freed whatever the result. */
bool polygons_to_border(OGRGeometryH set, kpi_border *border);
void polygons_free_border(kpi_border *border);

#endif
