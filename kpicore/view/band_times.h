/* Dates the bands, from TIME and TIME_STEP: instants, or the periods of an aggregate. */
#ifndef KPI_BAND_TIMES_H
#define KPI_BAND_TIMES_H

#include "view/option_text.h"

typedef struct {
    size_t count;
    double *times;
    double *ends; /* NULL for instants */
    /* One band for a whole span is dated by the steps that it holds, but asks for all the span. */
    bool is_span;
    double span_from, span_until;
} band_times;

/* At most `limit` bands. Needs band_times_free() after a failure too. */
kpi_status band_times_choose(kpi_model *model, option_list options, kpi_aggregate aggregate,
                             size_t limit, band_times *bands, text_list *warnings,
                             kpi_error *error);
void band_times_free(band_times *bands);

/* Sets the query's times. */
void band_times_ask(const band_times *bands, size_t band, kpi_query *query);

#endif
