/* A polygon or a line in a row of cells. Its type's name is in geometry.x. A polygon's text is in
 * geometry.z; a line's is in geometry.y, with its highest Z in geometry.z. */
#ifndef KPI_INPUT_SHAPE_CELL_H
#define KPI_INPUT_SHAPE_CELL_H

#include "input/table/table.h"

/* For CPLFree(). */
char *shape_cell_text(OGRGeometryH shape);

/* Whether `x` is geometry.x, and one of the first rows has a polygon. */
bool shape_cell_has_polygons(const input_table *table, size_t x);

/* That of the current row, or NULL if it has no geometry. Any other kind is an error. */
bool shape_cell_read_polygon(const input_table *table, size_t x, OGRGeometryH *polygon);

/* Whether `x` is geometry.x, and the row has a line. */
bool shape_cell_is_line(const input_table *table, const table_row *row, size_t x);
/* That of the current row, with its curves drawn. NULL if a coordinate is not finite. */
OGRGeometryH shape_cell_read_line(const input_table *table, size_t x);

#endif
