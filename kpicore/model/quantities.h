/* The table of quantities: what a pixel can hold, and what that is called. */
#ifndef KPI_QUANTITIES_H
#define KPI_QUANTITIES_H

#include "model/column_cache.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const char *name;
    const char *in_name, *in_long_name, *in_units; /* what it adds to the variable's */
    bool is_value;        /* in the readings' units and within their bounds; may be a direction */
    bool is_rate;         /* a derivative in time */
    bool of_variance;     /* the root of the variance net */
    bool is_share;        /* from 0 to 1, without a unit */
    kpi_derivative along; /* the axis of a derivative in space */
} kpi_quantity_traits;

const kpi_quantity_traits *kpi_traits_of_quantity(kpi_quantity quantity);

static inline bool kpi_passes(kpi_threshold threshold, double value)
{
    const kpi_comparison test = threshold.comparison;
    return value == threshold.value                    ? test == KPI_AT_LEAST || test == KPI_AT_MOST
           : test == KPI_ABOVE || test == KPI_AT_LEAST ? value > threshold.value
                                                       : value < threshold.value;
}

/* Moved by a rounding error, so that a station's own reading passes or fails as it is written. */
kpi_threshold kpi_allow_for_rounding(const kpi_info *info, kpi_threshold threshold);

/* All of them in order, as "value|rate|...", for tables that must be constant. */
extern const char kpi_quantity_names[];

#ifdef __cplusplus
}
#endif
#endif
