/* The table of quantities. */
#include "model/quantities.h"

const char kpi_quantity_names[] = "value|rate|gradient_x|gradient_y|stddev";

static const kpi_quantity_traits quantities[] = {
    [KPI_VALUE] = {"value", "", "", "", .is_value = true},
    [KPI_RATE] = {"rate", "_rate", " change per hour", "/h", .is_rate = true},
    [KPI_GRADIENT_X] = {"gradient_x", "_gradient_x", " change per km along x", "/km",
                        .along = KPI_ALONG_X},
    [KPI_GRADIENT_Y] = {"gradient_y", "_gradient_y", " change per km along y", "/km",
                        .along = KPI_ALONG_Y},
    [KPI_STDDEV] = {"stddev", "_stddev", " standard error", "", .of_variance = true},
};

_Static_assert(sizeof quantities / sizeof *quantities == KPI_QUANTITY_END,
               "each quantity needs its row");

const kpi_quantity_traits *kpi_traits_of_quantity(kpi_quantity quantity)
{
    return &quantities[quantity];
}
