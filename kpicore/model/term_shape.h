/* What a term makes of its covariate. The fit and the reader both ask here, so they agree. */
#ifndef KPI_TERM_SHAPE_H
#define KPI_TERM_SHAPE_H

#include "format/file_layout.h"

#include <math.h>

/* The term's u, but for its slope map. The curved shapes are flat before their origin. */
static inline double kpi_term_shape(const kpi_term *term, double covariate)
{
    const double z = (covariate - term->origin) * (1 / term->scale), past = z < 0 ? 0 : z;
    return (term->shape == KPI_SHAPE_LINEAR ? z
            : term->shape == KPI_SHAPE_LOG  ? log1p(past)
                                            : past / (1 + past)) -
           term->centre;
}

static inline double kpi_term_shape_slope(const kpi_term *term, double covariate)
{
    const double z = (covariate - term->origin) / term->scale;
    if (term->shape == KPI_SHAPE_LINEAR)
        return 1 / term->scale;
    return z < 0 ? 0 : 1 / (term->scale * (1 + z) * (term->shape == KPI_SHAPE_LOG ? 1 : 1 + z));
}

/* NaN passes through. */
static inline double kpi_clamp(double value, double low, double high)
{
    const double raised = value < low ? low : value;
    return raised > high ? high : raised;
}

static inline double kpi_term_effect(const kpi_term *term, const kpi_slope *slope, double u)
{
    const double within = kpi_clamp(u, term->low, term->high);
    return slope->inner * within + slope->outer * (u - within);
}

#endif
