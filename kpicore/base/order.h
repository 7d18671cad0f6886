/* Comparisons, and rising numbers. */
#ifndef KPI_ORDER_H
#define KPI_ORDER_H

#include <stdlib.h>

/* Both evaluate an argument twice. */
#define KPI_LESSER(a, b) ((a) < (b) ? (a) : (b))
#define KPI_GREATER(a, b) ((a) > (b) ? (a) : (b))

/* For qsort: orders doubles, and structs that start with one. */
static inline int kpi_by_number(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* Sorts the values and drops repeats. Returns how many are left. */
static inline size_t kpi_distinct(double *values, size_t count)
{
    size_t kept = 0;
    qsort(values, count, sizeof *values, kpi_by_number);
    for (size_t i = 0; i < count; i++)
        if (!kept || values[kept - 1] != values[i])
            values[kept++] = values[i];
    return kept;
}

/* How many of the rising values are below `limit`: the index of the first that is not. */
static inline size_t kpi_count_below(const double *values, size_t count, double limit)
{
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (values[middle] < limit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#endif
