/* Settles the kind and the bounds, and says what it decided or suspects. */
#ifndef KPI_KIND_CHOICE_H
#define KPI_KIND_CHOICE_H

#include "fit/request/input_checks.h"

typedef struct {
    kpi_kind kind; /* never KPI_KIND_AUTO */
    double lower_bound, upper_bound;
    bool is_positive; /* the lower bound is 0 only because no reading is negative */
} kpi_nature;

/* `order` lists the stations so that most follow a near one. */
kpi_nature kpi_choose_nature(const kpi_fit_input *input, const kpi_census *census,
                             const uint32_t *order);

#endif
