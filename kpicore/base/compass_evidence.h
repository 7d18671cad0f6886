/* Whether numbers look like directions in degrees: near ones differ far less when they may go
 * round by north. */
#ifndef KPI_COMPASS_EVIDENCE_H
#define KPI_COMPASS_EVIDENCE_H

#include <math.h>
#include <stdbool.h>

/* Start from zeros. */
typedef struct {
    double straight, round, crossings;
    double lowest, highest;
} kpi_compass_evidence;

/* Takes two readings that are near in space or time. Either may be NaN. */
static inline void kpi_compass_add(kpi_compass_evidence *sums, double a, double b)
{
    const double straight = fabs(a - b), round = fmin(straight, 360 - straight);
    if (isnan(straight))
        return;
    sums->straight += straight * straight;
    sums->round += round * round;
    sums->crossings += straight > 270;
    sums->lowest = fmin(sums->lowest, fmin(a, b));
    sums->highest = fmax(sums->highest, fmax(a, b));
}

static inline bool kpi_compass_is_likely(const kpi_compass_evidence *sums)
{
    return sums->lowest >= 0 && sums->highest <= 360 && sums->highest >= 300 &&
           sums->crossings >= 2 && sums->round < sums->straight / 2;
}

#endif
