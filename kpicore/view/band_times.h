/* Dates the bands, from TIME, TIME_STEP and CYCLE: instants, or the periods of an aggregate. */
#ifndef KPI_BAND_TIMES_H
#define KPI_BAND_TIMES_H

#include "view/open_options.h"

/* In the order of CYCLE's choices. */
typedef enum {
    NO_CYCLE,
    CYCLE_OF_MONTHS,
    CYCLE_OF_HOURS
} view_cycle;

#define MOST_PHASES 24

typedef struct {
    size_t count;
    double *times;
    double *ends;   /* NULL without an aggregate */
    double *bounds; /* see kpi_view_info */
    /* One band for a whole span is dated by the steps that it holds, but asks for all the span. */
    bool is_span;
    double span_from, span_until;
    /* Band b of a cycle has the periods from phase_ends[b - 1] (or 0) up to phase_ends[b]. */
    view_cycle cycle;
    double (*periods)[2];
    size_t phase_ends[MOST_PHASES];
} band_times;

/* At most `limit` bands. Needs band_times_free() after a failure too. Amounts that are asked for at
 * a finer step than their own are divided, which makes the query a sum. */
kpi_status band_times_choose(kpi_model *model, const view_request *asked, kpi_query *query,
                             size_t limit, band_times *bands);
void band_times_free(band_times *bands);

/* Sets the query's times. */
void band_times_ask(const band_times *bands, size_t band, kpi_query *query);

#endif
