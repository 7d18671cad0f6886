/* Settles the kind and the bounds, and says what it decided or suspects. */
#ifndef KPI_KIND_CHOICE_H
#define KPI_KIND_CHOICE_H

#include "fit/request/input_checks.h"

typedef struct {
    kpi_kind kind; /* never KPI_KIND_AUTO */
    double lower_bound, upper_bound;
    bool is_positive; /* the lower bound is 0 only because no reading is negative, and a term may
                         lift it */
} kpi_response_model;

/* `order` lists the stations so that most follow a near one. */
kpi_response_model kpi_choose_response(const kpi_fit_input *input, const kpi_reading_stats *stats,
                                       const uint32_t *order);

#endif
