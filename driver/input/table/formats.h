/* The readers behind table_open. Each adds the table's columns and sets its source. */
#ifndef KPI_INPUT_FORMATS_H
#define KPI_INPUT_FORMATS_H

#include "input/table/text_lines.h"

/* NULL if there are too many, with the error raised. */
table_column *table_add_column(input_table *table, const char *name, column_origin origin);
/* The next row that is not in `head`. Reports progress, and fails if that cancels. */
read_result table_next_of_source(input_table *table, table_row *row);
/* Reads the first rows into `head`, and learns from them what each column holds. */
bool table_look_ahead(input_table *table, const input_options *options);

/* Takes over `text`, also on failure. */
bool text_guess_table(input_table *table, text_source *text, const char *wanted_field);

/* Takes the header from `raw`, whose cells are all text, and passes on the rows of data.
 * Takes over `raw`, also on failure. `separator` is what split the cells, or NUL. Of several
 * tables, those with `wanted_field` are read, if that is not NULL. */
bool grid_open(input_table *table, row_source *raw, char separator, const char *wanted_field);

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
 * The text of a polygon that the table takes replaces `*kept`, which is for CPLFree(). */
void layer_read_geometry(const input_table *table, OGRGeometryH geometry, table_cell cells[3],
                         char **kept);
bool layer_find(const input_table *table, GDALDatasetH dataset, const char *name, OGRLayerH *layer);
/* The error for a file in which no layer, or more than one, could be the table. */
bool layer_refuse_choice(const input_table *table, GDALDatasetH dataset, table_purpose purpose);

/* Trimmed, and in UTF-8 where the driver left it in `encoding` (NULL for CP1252). Free it. */
char *layer_copy_text(const char *text, const char *encoding);

/* Columns that a caller of the library holds. */
bool columns_open(input_table *table, const GDALKPITable *columns);

/* `driver` is XLSX, ODS or XLS. */
bool sheet_open(input_table *table, const char *driver, table_purpose purpose,
                const input_options *options);

/* Leaves the source NULL, without an error, if the file is for GDAL's vector driver. */
bool netcdf_open(input_table *table, const input_options *options);

/* -where and -sql on the tables that GDAL has not opened as layers. */
bool query_set_filter(input_table *table, const char *where);
bool query_test_row(input_table *table, bool *passes);
/* The error for a condition that GDAL has just refused. */
bool query_refuse_filter(const input_table *table);
/* Whether a condition or statement may name this column. */
bool query_mentions(const char *text, const char *name);
void query_free_filter(struct row_filter *filter);
/* A copy of every row of the table, as the only layer of a dataset in memory. */
GDALDatasetH query_copy_table(input_table *table, const input_options *options);

#endif
