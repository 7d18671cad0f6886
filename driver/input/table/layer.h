/* A layer of GDAL's vector drivers as a table. */
#ifndef KPI_INPUT_LAYER_H
#define KPI_INPUT_LAYER_H

#include "input/table/table.h"

/* Opens the table's file, or a copy of it, with any GDAL vector driver, or with `driver` alone if
 * that is not NULL. */
GDALDatasetH layer_open_dataset(input_table *table, const char *path, const char *driver,
                                const input_options *options);
/* Reads the layer that the options select. Takes over `dataset`, also on failure. */
bool layer_open(input_table *table, GDALDatasetH dataset, table_purpose purpose,
                const input_options *options);
/* Leaves -where to the caller, unless it is for the result of -sql. */
bool layer_open_lent(input_table *table, const lent_source *lent, table_purpose purpose,
                     const input_options *options);
/* Adds the columns geometry.x, .y and .z. */
bool layer_add_geometry_columns(input_table *table);
/* Fills their cells. Another kind of geometry leaves its name there, for the error if it is used.
 * The text of a polygon or a line that the table takes replaces `*kept`, which is for CPLFree(). */
void layer_read_geometry(const input_table *table, OGRGeometryH geometry, table_cell cells[3],
                         char **kept);
bool layer_find(const input_table *table, GDALDatasetH dataset, const char *name, OGRLayerH *layer);
/* The error for a file in which no layer, or more than one, could be the table. */
bool layer_refuse_choice(const input_table *table, GDALDatasetH dataset, table_purpose purpose);
/* Trimmed, and in UTF-8 where the driver left it in `encoding` (NULL for CP1252). Free it. */
char *layer_copy_text(const char *text, const char *encoding);

#endif
