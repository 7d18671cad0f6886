#include "fit/numerics/band_solver.h"

#include "fit/numerics/dense.h"

#include <lapacke.h>

bool kpi_band_factor(double *matrix, size_t size, size_t band)
{
    /* A full band is a dense triangle, and for a large one dpbtrf would start threads. */
    if (band >= size && size > KPI_WHOLE_ORDER)
        return kpi_cholesky((kpi_matrix){matrix, size, size, band - 1, false});
    return LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)size, (lapack_int)band - 1,
                               matrix, (lapack_int)band) == 0;
}

static void scale(double *values, double factor, size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] *= factor;
}

void kpi_band_solve(const double *factor, size_t size, size_t band, size_t width, double *values)
{
    for (size_t j = 0; j < size; j++) {
        scale(values + j * width, 1 / factor[j * band], width);
        for (size_t i = j + 1; i < size && i < j + band; i++)
            kpi_add_scaled(values + i * width, -factor[j * band + i - j], values + j * width,
                           width);
    }
    for (size_t j = size; j-- > 0;) {
        for (size_t i = j + 1; i < size && i < j + band; i++)
            kpi_add_scaled(values + j * width, -factor[j * band + i - j], values + i * width,
                           width);
        scale(values + j * width, 1 / factor[j * band], width);
    }
}
