/* The time direction: a cubic spline through the steps, written as weights on those steps. */
#ifndef KPI_TIME_SPLINE_H
#define KPI_TIME_SPLINE_H

#include <stdbool.h>
#include <stddef.h>

/* A step's pull fades by 0.27 a step on even times, so this far away it is below rounding. */
#define KPI_TIME_REACH 30

/* An interval this many times longer than one next to it is an outage. A cubic would carry the
 * short interval's slope far into it, so it is bridged by a straight line. */
#define KPI_OUTAGE_RATIO 8

typedef struct {
    size_t first, count;
    bool is_even; /* all steps, however many, have the first weight */
    double weights[2 * KPI_TIME_REACH];
} kpi_blend;

static inline double kpi_blend_weight(const kpi_blend *blend, size_t k)
{
    return blend->weights[blend->is_even ? 0 : k];
}

typedef enum {
    KPI_BLEND_VALUE,
    KPI_BLEND_RATE, /* per second */
    KPI_BLEND_LINEAR,
    KPI_BLEND_LINEAR_RATE
} kpi_blend_kind;

/* `time` lies within the times. */
void kpi_blend_at(const double *times, size_t count, double time, kpi_blend_kind kind,
                  kpi_blend *blend);

#endif
