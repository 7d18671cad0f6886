/* Comparisons. */
#ifndef KPI_ORDER_H
#define KPI_ORDER_H

/* Both evaluate an argument twice. */
#define KPI_LESSER(a, b) ((a) < (b) ? (a) : (b))
#define KPI_GREATER(a, b) ((a) > (b) ? (a) : (b))

/* For qsort: orders doubles, and structs that start with one. */
static inline int kpi_by_number(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

#endif
