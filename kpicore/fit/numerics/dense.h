/* Dense linear algebra, in calls so small that BLAS runs each on the calling thread.
 *
 * The fit has threads of its own, and must round alike however many the host's BLAS has. That
 * number can be set only for the whole process, so it is left alone. Call these in place of LAPACK
 * and of BLAS's matrix routines; those on vectors may be called up to 10,000 elements. */
#ifndef KPI_DENSE_H
#define KPI_DENSE_H

#include <stdbool.h>
#include <stddef.h>

/* The largest matrix that LAPACK factors in one call. OpenBLAS starts threads at 64. */
#define KPI_WHOLE_ORDER 48

/* A view of numbers that it does not own. Only an argument said to be replaced is written to. */
typedef struct {
    double *values;
    size_t rows, columns;
    size_t stride; /* from one column to the next, or from row to row */
    bool by_rows;
} kpi_matrix;

static inline kpi_matrix kpi_by_columns(const double *values, size_t rows, size_t columns)
{
    return (kpi_matrix){(double *)values, rows, columns, rows, false};
}

static inline kpi_matrix kpi_by_rows(const double *values, size_t rows, size_t columns)
{
    return (kpi_matrix){(double *)values, rows, columns, columns, true};
}

static inline kpi_matrix kpi_transposed(kpi_matrix matrix)
{
    return (kpi_matrix){matrix.values, matrix.columns, matrix.rows, matrix.stride, !matrix.by_rows};
}

/* Replaces `out` by keep * out + factor * left * right. With keep = 0, `out` is not read. */
void kpi_multiply(kpi_matrix out, double keep, double factor, kpi_matrix left, kpi_matrix right);

typedef enum {
    KPI_LOWER,
    KPI_UPPER,
    KPI_UNIT_LOWER
} kpi_triangle;

/* Replaces `known` by the X of triangle * X = known. The rest of `matrix` is not read. */
void kpi_solve_triangle(kpi_matrix matrix, kpi_triangle triangle, kpi_matrix known);

/* Replaces the lower triangle by its Cholesky factor; false if there is none. */
bool kpi_cholesky(kpi_matrix matrix);

/* Replaces `known` by the X of matrix * X = known, and the matrix by its LU factors. It does not
 * pivot, so the diagonal must dominate. False if the matrix is singular. */
bool kpi_solve_dominant(kpi_matrix matrix, kpi_matrix known);

#endif
