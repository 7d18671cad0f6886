/* The table that `sample` makes: the places' own columns, then what the model gives. */
#ifndef KPI_SAMPLE_TABLE_H
#define KPI_SAMPLE_TABLE_H

#include "input/input.h"
#include "library/results/result.h"

#define MAX_ADDED_COLUMNS 8

typedef struct {
    const char *name;
    bool is_time; /* else a real */
} added_column;

typedef struct {
    const char *path;   /* NULL puts the table in `result` */
    GDALDriverH driver; /* NULL for CSV */
    bool overwrite;
    CSLConstList inputs;
    GDALKPIResult *result;
    bool caller_has_places; /* so `result` needs no copy of them */
    const input_points *points;
    OGRSpatialReferenceH crs; /* of the points */
    size_t row_count;
    int added_count;
    added_column added[MAX_ADDED_COLUMNS];
} sample_layout;

typedef struct sample_table sample_table;

/* `layout` must outlive the table. A function that fails has raised one CE_Failure. */
sample_table *sample_table_open(const sample_layout *layout);

/* `cells` has a number for each added column; NaN is an empty cell. */
bool sample_table_add(sample_table *table, size_t point, const double *cells);

/* Returns whether the table is in place. `table` may be NULL. */
bool sample_table_close(sample_table *table, bool keep);

#endif
