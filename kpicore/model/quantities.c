/* The table of quantities. */
#include "model/quantities.h"

/* A pixel on a station meets its reading to this share of the largest reading. */
#define ROUNDING 1e-13

const char kpi_quantity_names[] = "value|rate|gradient_x|gradient_y|stddev|probability|mean";

static const kpi_quantity_traits quantities[] = {
    [KPI_VALUE] = {"value", "", "", "", .is_value = true},
    [KPI_RATE] = {"rate", "_rate", " change per hour", "/h", .is_rate = true},
    [KPI_GRADIENT_X] = {"gradient_x", "_gradient_x", " change per km along x", "/km",
                        .along = KPI_ALONG_X},
    [KPI_GRADIENT_Y] = {"gradient_y", "_gradient_y", " change per km along y", "/km",
                        .along = KPI_ALONG_Y},
    [KPI_STDDEV] = {"stddev", "_stddev", " standard error", "", .of_variance = true},
    [KPI_PROBABILITY] = {"probability", "_probability", " probability", "", .is_share = true},
    [KPI_EXPECTED] = {"mean", "_mean", " expected value", "", .is_value = true},
};

_Static_assert(sizeof quantities / sizeof *quantities == KPI_QUANTITY_END,
               "each quantity needs its row");

const kpi_quantity_traits *kpi_traits_of_quantity(kpi_quantity quantity)
{
    return &quantities[quantity];
}

kpi_threshold kpi_allow_for_rounding(const kpi_info *info, kpi_threshold threshold)
{
    const double slack = ROUNDING * fmax(fabs(info->lowest_reading), fabs(info->highest_reading));
    const bool rises = threshold.comparison == KPI_ABOVE || threshold.comparison == KPI_AT_MOST;
    threshold.value += rises ? slack : -slack;
    return threshold;
}
