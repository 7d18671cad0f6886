/* Reads the option TIME: an ISO 8601 instant or interval. */
#ifndef KPI_TIME_SPAN_H
#define KPI_TIME_SPAN_H

#include "view/model_calendar.h"
#include "view/open_options.h"

typedef struct {
    double start, end; /* both included; the model's where the text leaves them open */
    bool is_instant, has_start, has_end;
    bool lacks_offset;              /* it has a time, and that has none */
    model_calendar calendar;        /* to count in from the start */
    bool has_length, has_both_ends; /* as it was written */
} time_span;

/* time, time/time, time/duration or duration/time, with ".." or nothing for an open end. The second
 * time may leave out what it shares with the first, as in 1992-02-01/15. No TIME is the whole span.
 */
kpi_status time_span_read(const view_request *asked, const model_calendar *own, time_span *span);

#endif
