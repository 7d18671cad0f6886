/* The weighted sum of a few rows of numbers, which is how every step is kriged and fitted at once.
 */
#ifndef KPI_WEIGHTED_SUM_H
#define KPI_WEIGHTED_SUM_H

#include <stddef.h>

#define KPI_MOST_SUMMANDS 32 /* room for a node's neighbours */

/* Only `count` needs a first value. */
typedef struct {
    size_t count;
    double weights[KPI_MOST_SUMMANDS];
    const double *rows[KPI_MOST_SUMMANDS];
} kpi_summands;

static inline void kpi_summands_add(kpi_summands *summands, double weight, const double *row)
{
    summands->weights[summands->count] = weight;
    summands->rows[summands->count++] = row;
}

/* `out` may be one of the rows. A column's sum does not depend on `width`, to the bit. */
void kpi_weighted_sum(const kpi_summands *summands, size_t width, double *out);

#endif
