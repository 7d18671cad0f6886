/* All that depends on where a row lies but not on the time, kept for every band within a budget. */
#ifndef KPI_ROW_CACHE_H
#define KPI_ROW_CACHE_H

#include "model/column_cache.h"

/* Pixels that share one polynomial piece of a mesh model. */
typedef struct {
    uint32_t from, to;
    uint32_t u_span, v_span;
    double s_change, t_change; /* per unit along the columns' derivative */
} kpi_piece;

/* Where a patch meets a row. */
typedef struct {
    uint32_t patch, key;
    uint32_t from, count;
    uint32_t skipped; /* of the patch's own columns, before `from` */
    double down;      /* its profile at the row */
} kpi_patch_cut;

typedef struct kpi_row {
    double y;
    struct kpi_row *next; /* the row that was kept after it */
    size_t run_count;
    kpi_run *runs; /* inside the border, in order and apart */
    kpi_run reach; /* from the first run to the last */

    size_t span; /* of the plane's y knots */
    double weights[4];

    size_t cut_count;
    kpi_patch_cut *cuts; /* NULL until they are needed */

    /* The arrays below start at column reach.from, and are NULL until they are needed. */
    double *terms; /* each term's u, and after it the derivative of u if the columns have one */
    double *s, *t; /* the place within the piece */
    size_t piece_count;
    kpi_piece *pieces;
} kpi_row;

typedef struct {
    uint64_t columns_stamp;
    kpi_row **slots; /* a hash table on y */
    uint32_t *filled;
    size_t count, bytes;
    kpi_row *expected; /* the one after the last that was found */
    kpi_row *passing;  /* the last row that found no room */
} kpi_rows;

/* The row lasts until the next call. Whoever adds an array to it calls kpi_rows_charge. */
kpi_status kpi_rows_get(kpi_rows *rows, const kpi_columns *columns, kpi_geometry *geometry,
                        double y, kpi_row **row, kpi_error *error);
void kpi_rows_charge(kpi_rows *rows, kpi_row *row, size_t bytes);

/* A full cache keeps its rows, which suits reading band after band. This empties it when a read
 * starts at a row that it lacks, which suits reading all bands of one strip after another. */
void kpi_rows_start_at(kpi_rows *rows, double y);

void kpi_rows_clear(kpi_rows *rows);
void kpi_rows_free(kpi_rows *rows);

#endif
