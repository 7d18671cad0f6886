/* A polygon in a row of cells: its type's name in geometry.x, and its text in geometry.z. */
#ifndef KPI_INPUT_POLYGON_CELL_H
#define KPI_INPUT_POLYGON_CELL_H

#include "input/table/table.h"

/* For CPLFree(). */
char *polygon_cell_text(OGRGeometryH polygon);

/* Whether `x` is geometry.x, and one of the first rows has a polygon. */
bool polygon_cell_is_in(const input_table *table, size_t x);

/* That of the current row, or NULL if it has no geometry. Any other kind is an error. */
bool polygon_cell_read(const input_table *table, size_t x, OGRGeometryH *polygon);

#endif
