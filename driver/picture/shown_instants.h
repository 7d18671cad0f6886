/* Picks the instants that a preview or an animation shows. */
#ifndef KPI_SHOWN_INSTANTS_H
#define KPI_SHOWN_INSTANTS_H

#include "common/flag.h"

#include <kpi.h>

typedef struct {
    const char *steps, *times;
} moment_options;

extern const flag moment_flags[];

typedef struct {
    double *times; /* for CPLFree(), after a failure too */
    size_t count;
} moments;

/* Those that the options name, in their order, or else `usual` steps spread over the series.
 * Returns false after a CE_Failure, as for more than `limit`. */
bool moments_choose(const moment_options *options, const kpi_info *model, size_t usual,
                    size_t limit, moments *chosen);

#endif
