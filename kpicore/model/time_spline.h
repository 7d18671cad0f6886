/* The time direction: a cubic spline through the steps, written as weights on those steps. */
#ifndef KPI_TIME_SPLINE_H
#define KPI_TIME_SPLINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A step's pull fades by 0.27 a step on even times, so this far away it is below rounding. */
#define KPI_TIME_REACH 30

/* An interval this many times longer than one next to it is an outage. A cubic would carry the
 * short interval's slope far into it, so it is bridged by a straight line. */
#define KPI_OUTAGE_RATIO 8

typedef struct {
    size_t step;
    double share;
} kpi_weighted_step;

/* The steps of a summary. Each weighs its share over the divisor. */
typedef struct {
    kpi_weighted_step *steps;
    size_t count, capacity;
    double divisor;
    uint64_t serial; /* changes with the steps or the divisor */
} kpi_selection;

/* The steps around an instant, from `first` on; or else those of a selection. */
typedef struct {
    size_t first, count;
    const kpi_selection *selection;
    uint64_t serial;
    double weights[2 * KPI_TIME_REACH];
} kpi_blend;

static inline size_t kpi_blend_step(const kpi_blend *blend, size_t k)
{
    return blend->selection ? blend->selection->steps[k].step : blend->first + k;
}

static inline double kpi_blend_weight(const kpi_blend *blend, size_t k)
{
    return blend->selection ? blend->selection->steps[k].share / blend->selection->divisor
                            : blend->weights[k];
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
