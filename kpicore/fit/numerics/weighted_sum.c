/* Keeps the sums in registers while the rows pass, so each number is read once and written once. */
#include "fit/numerics/weighted_sum.h"

#include "base/platform.h"

#define MOST_VECTORS 4 /* half of the registers on the narrowest machine */

static inline void sum_vectors(const kpi_summands *summands, size_t first, size_t vectors,
                               double *out)
{
    kpi_lanes sums[MOST_VECTORS] = {{0}};
    for (size_t k = 0; k < summands->count; k++) {
        const kpi_lanes *row = (const kpi_lanes *)(summands->rows[k] + first);
        for (size_t i = 0; i < vectors; i++)
            sums[i] += summands->weights[k] * row[i];
    }
    for (size_t i = 0; i < vectors; i++)
        ((kpi_lanes *)(out + first))[i] = sums[i];
}

static void sum_rows(const kpi_summands *summands, size_t width, double *out)
{
    size_t at = 0;
    for (; at + MOST_VECTORS * KPI_LANES <= width; at += MOST_VECTORS * KPI_LANES)
        sum_vectors(summands, at, MOST_VECTORS, out);
    for (; at + KPI_LANES <= width; at += KPI_LANES)
        sum_vectors(summands, at, 1, out);
    for (; at < width; at++) {
        double sum = 0;
        for (size_t k = 0; k < summands->count; k++)
            sum += summands->weights[k] * summands->rows[k][at];
        out[at] = sum;
    }
}

KPI_WIDE static void sum_wide(const kpi_summands *summands, size_t width, double *out)
{
    sum_rows(summands, width, out);
}

void kpi_weighted_sum(const kpi_summands *summands, size_t width, double *out)
{
    (KPI_HAS_WIDE ? sum_wide : sum_rows)(summands, width, out);
}
