/* Simple kriging of one place from a few neighbours. */
#ifndef KPI_LOCAL_SYSTEM_H
#define KPI_LOCAL_SYSTEM_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#define KPI_MOST_LOCAL 32 /* room for the largest caller */

/* Only the lower triangle of the matrix is used. */
typedef struct {
    size_t count;
    double matrix[KPI_MOST_LOCAL][KPI_MOST_LOCAL];
    double right[KPI_MOST_LOCAL];
} kpi_local_system;

/* Spends the system. */
void kpi_local_simple(kpi_local_system *system, double *weights);

#endif
