/* Finds the readings that the stations around contradict, before anything is learnt from them. */
#ifndef KPI_SCREENING_H
#define KPI_SCREENING_H

#include "fit/request/fit_input.h"
#include "fit/screening/suspects.h"

typedef struct {
    const kpi_readings *all;
    kpi_readings sound; /* the same, with gaps in place of the suspects */
    size_t count;       /* of those */
    kpi_verdicts *verdicts;
    double *own_values;
} kpi_screened;

/* Tells the request's callbacks of what it finds. `screened` can be freed whatever the result. */
kpi_status kpi_screen_readings(kpi_screened *screened, const kpi_fit_input *input, kpi_kind kind,
                               const kpi_network *network, kpi_error *error);
void kpi_screened_free(kpi_screened *screened);

static inline bool kpi_is_suspect(const kpi_screened *screened, size_t station, size_t step)
{
    const uint8_t *faults = screened->count ? screened->verdicts[station].faults : NULL;
    return faults && faults[step] != KPI_SOUND;
}

#endif
