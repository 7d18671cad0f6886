/* Reads the parts of one step's record, in any version. */
#ifndef KPI_STEP_READER_H
#define KPI_STEP_READER_H

#include "format/model_file.h"

/* `slopes` needs room for the file's terms. */
kpi_status kpi_read_step_head(kpi_file *file, size_t step, kpi_step_head *head, kpi_slope *slopes,
                              kpi_error *error);

/* sums += weight * `count` rows of the nets, which follow each other field by field. */
kpi_status kpi_add_step_rows(kpi_file *file, size_t step, size_t first, size_t count, double weight,
                             double *sums, kpi_error *error);

/* The keys' readings, with estimates in their gaps. Version 1 has the patches' amplitudes here. */
kpi_status kpi_read_step_keys(kpi_file *file, size_t step, size_t first, size_t count,
                              double *values, kpi_error *error);

/* The u, at the keys, of one of the terms that vary in time; `rank` counts only those. */
kpi_status kpi_read_step_term(kpi_file *file, size_t step, size_t rank, size_t first, size_t count,
                              double *values, kpi_error *error);

/* 1 for each key that had no reading, else 0. */
kpi_status kpi_read_step_gaps(kpi_file *file, size_t step, size_t first, size_t count, double *gaps,
                              kpi_error *error);

/* sums += weight * a row of the step's variance net: its own, or else the common one. `scratch` has
 * room for a row of doubles. */
kpi_status kpi_add_variance_row(kpi_file *file, size_t step, size_t row, double weight,
                                void *scratch, double *sums, kpi_error *error);

/* The moving patches of a run of steps. Start from zeros. */
typedef struct {
    size_t first, count;
    uint32_t *starts;        /* of each step's patches in `items`, and their end */
    kpi_moving_patch *items; /* by rising y within a step */
    double tallest;          /* y radius */
} kpi_moving_run;

/* Does nothing if the run holds those steps already. It can be freed whatever the result. */
kpi_status kpi_read_moving_run(kpi_file *file, size_t first, size_t count, kpi_moving_run *run,
                               kpi_error *error);
void kpi_moving_run_free(kpi_moving_run *run);

#endif
