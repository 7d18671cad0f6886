/* Symmetric positive definite band systems, in LAPACK's lower band form: (i, j) is at
 * [j * band + i - j]. */
#ifndef KPI_BAND_SOLVER_H
#define KPI_BAND_SOLVER_H

#include <stdbool.h>
#include <stddef.h>

/* to += factor * from */
static inline void kpi_add_scaled(double *restrict to, double factor, const double *restrict from,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Summed in order, unlike BLAS's, so that it rounds alike everywhere. */
static inline double kpi_inner_product(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Replaces the matrix by its Cholesky factor; false if there is none. */
bool kpi_band_factor(double *matrix, size_t size, size_t band);

/* Solves for values[row * width + k]. LAPACK's dpbtrs would take the `width` right-hand sides one
 * by one, and not side by side. */
void kpi_band_solve(const double *factor, size_t size, size_t band, size_t width, double *values);

#endif
