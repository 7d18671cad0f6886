/* The table that `sample` writes: the points' own columns, then what the model gives. */
#ifndef KPI_SAMPLE_TABLE_H
#define KPI_SAMPLE_TABLE_H

#include "input/input.h"

typedef struct {
    const char *path;
    GDALDriverH driver; /* NULL for CSV */
    bool overwrite;
    CSLConstList inputs;
    const input_points *points;
    OGRSpatialReferenceH crs; /* of the points */
    bool adds_time;
} sample_layout;

typedef struct sample_table sample_table;

/* `layout` must outlive the table. A function that fails has raised one CE_Failure. */
sample_table *sample_table_open(const sample_layout *layout);
bool sample_table_add(sample_table *table, size_t point, double time, double value);

/* Returns whether the file is in place. `table` may be NULL. */
bool sample_table_close(sample_table *table, bool keep);

#endif
