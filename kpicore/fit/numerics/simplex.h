/* Nelder and Mead's search for a minimum, in a few dimensions. */
#ifndef KPI_SIMPLEX_H
#define KPI_SIMPLEX_H

#include <stddef.h>

#define KPI_MOST_DIMENSIONS 8

typedef double (*kpi_objective)(void *context, const double *point);

/* Starts at `point` with steps of `step`, and leaves the best point there. It ends when the
 * corners' values agree within `tolerance`. Returns the least value. */
double kpi_minimise(kpi_objective objective, void *context, size_t dimensions, double *point,
                    double step, double tolerance);

#endif
