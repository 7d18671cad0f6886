/* Ordinary kriging of one place from a few neighbours. */
#ifndef KPI_LOCAL_SYSTEM_H
#define KPI_LOCAL_SYSTEM_H

#include "fit/network/network.h"

#define KPI_MOST_LOCAL 32 /* room for the largest caller */

/* Only the lower triangle of the matrix is used. */
typedef struct {
    size_t count;
    double matrix[KPI_MOST_LOCAL][KPI_MOST_LOCAL];
    double right[KPI_MOST_LOCAL];
} kpi_local_system;

void kpi_local_fill(kpi_local_system *system, const kpi_process *process, const kpi_place *place,
                    const kpi_neighbour *neighbours, size_t count);

/* Both spend the system. The ordinary kind, whose weights sum to 1, returns the variance of the
 * error, without any nugget at the place. */
void kpi_local_simple(kpi_local_system *system, double *weights);
double kpi_local_ordinary(kpi_local_system *system, double sill, double *weights);

#endif
