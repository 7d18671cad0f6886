/* A progress bar that stages move along without knowing where on it they are. */
#ifndef KPI_PROGRESS_H
#define KPI_PROGRESS_H

#include "base/status.h"

typedef struct {
    bool (*report)(void *context, double done); /* may be NULL; false cancels */
    void *context;
    double done, end; /* the stage in work ends at `end` */
} kpi_progress;

/* Moves on by this share of what is left of the stage. `progress` may be NULL. */
static inline kpi_status kpi_progress_advance(kpi_progress *progress, double share,
                                              kpi_error *error)
{
    if (!progress || !progress->report)
        return KPI_OK;
    progress->done += share * (progress->end - progress->done);
    if (progress->done > progress->end) /* by rounding */
        progress->done = progress->end;
    return progress->report(progress->context, progress->done)
               ? KPI_OK
               : KPI_FAIL(error, KPI_ERR_CANCELLED, "the fit was cancelled");
}

/* Ends the stage in work, and begins one that ends at `end`. */
static inline kpi_status kpi_progress_stage(kpi_progress *progress, double end, kpi_error *error)
{
    progress->done = progress->end;
    progress->end = end;
    return kpi_progress_advance(progress, 0, error);
}

#endif
