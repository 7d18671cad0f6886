/* These systems are so small and so many that LAPACK's cost for a call would outweigh the work. */
#include "fit/kriging/local_system.h"

#include "fit/numerics/band_solver.h"

/* Cholesky's method, leaving reciprocals on the diagonal. A neighbour that adds nothing to those
 * before it gets a zero there, and so no weight. */
static void factor(kpi_local_system *system)
{
    for (size_t j = 0; j < system->count; j++) {
        double *pivot_row = system->matrix[j];
        const double pivot = pivot_row[j] - kpi_inner_product(pivot_row, pivot_row, j);
        pivot_row[j] = pivot > 1e-13 * pivot_row[j] ? 1 / sqrt(pivot) : 0;
        for (size_t i = j + 1; i < system->count; i++) {
            double *row = system->matrix[i];
            row[j] = (row[j] - kpi_inner_product(row, pivot_row, j)) * pivot_row[j];
        }
    }
}

static void solve_forward(const kpi_local_system *system, double *vector)
{
    for (size_t i = 0; i < system->count; i++)
        vector[i] =
            (vector[i] - kpi_inner_product(system->matrix[i], vector, i)) * system->matrix[i][i];
}

static void solve_backward(kpi_local_system *system, double *weights)
{
    for (size_t i = system->count; i-- > 0;) {
        weights[i] = system->right[i] * system->matrix[i][i];
        for (size_t j = 0; j < i; j++)
            system->right[j] -= system->matrix[i][j] * weights[i];
    }
}

void kpi_local_simple(kpi_local_system *system, double *weights)
{
    factor(system);
    solve_forward(system, system->right);
    solve_backward(system, weights);
}
