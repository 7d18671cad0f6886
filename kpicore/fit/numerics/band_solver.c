/* LAPACK factors a band; the solves run along the right-hand sides. */
#include "fit/numerics/band_solver.h"

#include "fit/numerics/dense.h"
#include "fit/numerics/weighted_sum.h"

#include <lapacke.h>

bool kpi_band_factor(double *matrix, size_t size, size_t band)
{
    /* A full band is a dense triangle, and for a large one dpbtrf would start threads. */
    if (band >= size && size > KPI_WHOLE_ORDER)
        return kpi_cholesky((kpi_matrix){matrix, size, size, band - 1, false});
    return LAPACKE_dpbtrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)size, (lapack_int)band - 1,
                               matrix, (lapack_int)band) == 0;
}

/* Takes a known row out of the one being solved, which is the first summand. */
static void eliminate(kpi_summands *summands, double weight, const double *known, size_t width,
                      double *row)
{
    if (summands->count == KPI_MOST_SUMMANDS) {
        kpi_weighted_sum(summands, width, row);
        summands->count = 0;
        kpi_summands_add(summands, 1, row);
    }
    kpi_summands_add(summands, -weight, known);
}

void kpi_band_solve(const double *factor, size_t size, size_t band, size_t width, double *values)
{
    kpi_summands summands;
    for (size_t i = 0; i < size; i++) {
        double *row = values + i * width, scale = 1 / factor[i * band];
        summands.count = 0;
        kpi_summands_add(&summands, scale, row);
        for (size_t j = i < band ? 0 : i - band + 1; j < i; j++)
            eliminate(&summands, scale * factor[j * band + i - j], values + j * width, width, row);
        kpi_weighted_sum(&summands, width, row);
    }
    for (size_t j = size; j-- > 0;) {
        double *row = values + j * width, scale = 1 / factor[j * band];
        summands.count = 0;
        kpi_summands_add(&summands, scale, row);
        for (size_t i = j + 1; i < size && i < j + band; i++)
            eliminate(&summands, scale * factor[j * band + i - j], values + i * width, width, row);
        kpi_weighted_sum(&summands, width, row);
    }
}
