/* Refuses times that the stations hardly share, and advises the -tstep that would gather them. */
#include "input/readings/sharing.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <kpi_fit.h>
#include <math.h>

typedef struct {
    uint32_t first, last, count;
} step_span;

typedef struct {
    double readings;
    double opened, closed; /* stations whose first or last reading it has */
} step_counts;

/* `company` is how many readings share the time of the average reading, and `sharing` that as a
 * share of the stations then at work. */
static bool measure_sharing(const reading_collection *collection, const input_readings *readings,
                            const uint32_t *steps, step_span *spans, double *company,
                            double *sharing)
{
    step_counts *counts = input_allocate(readings->step_count, sizeof *counts);
    for (size_t i = 0; counts && i < readings->station_count; i++)
        spans[i].first = NO_INDEX;
    for (size_t i = 0; counts && i < collection->records.count; i++) {
        const reading_record *record = &collection->records.items[i];
        const uint32_t step = steps[record->time];
        step_span *span = &spans[collection->sites.entries[record->site].station];
        span->first = step < span->first ? step : span->first;
        span->last = step > span->last ? step : span->last;
        span->count++;
        counts[step].readings++;
    }
    for (size_t i = 0; counts && i < readings->station_count; i++) {
        counts[spans[i].first].opened++;
        counts[spans[i].last].closed++;
    }
    double at_work = 0, total = 0, pairs = 0, possible = 0;
    for (size_t step = 0; counts && step < readings->step_count; step++) {
        at_work += counts[step].opened;
        const double count = fmin(counts[step].readings, at_work);
        total += count;
        pairs += count * (count - 1);
        possible += count * (at_work - 1);
        at_work -= counts[step].closed;
    }
    *company = total > 0 ? pairs / total : 0;
    *sharing = possible > 0 ? pairs / possible : 0;
    const bool ok = counts != NULL;
    CPLFree(counts);
    return ok;
}

/* Times scattered around full hours come in bunches, so most intervals are far below the mean. */
static bool is_bunched(const input_readings *readings)
{
    const size_t intervals = readings->step_count - 1;
    const double mean = (readings->times[intervals] - readings->times[0]) / (double)intervals;
    size_t short_ones = 0;
    for (size_t i = 0; i < intervals; i++)
        short_ones += readings->times[i + 1] - readings->times[i] < mean / 3;
    return 2 * short_ones > intervals;
}

/* Times that are days apart do not differ by the stations' clocks. A day may have 23 hours. */
static bool are_dates(const input_readings *readings)
{
    for (size_t i = 1; i < readings->step_count; i++)
        if (readings->times[i] - readings->times[i - 1] < 23 * 3600)
            return false;
    return true;
}

/* The round step that is nearest to the usual time between a station's readings, so that most
 * stations have one in most steps. NULL if they are read only once. */
static const char *advise_step(const step_span *spans, const input_readings *readings)
{
    static const char *const steps[] = {"PT1S",  "PT10S", "PT1M", "PT5M", "PT10M", "PT15M",
                                        "PT30M", "PT1H",  "PT3H", "PT6H", "PT12H", "P1D",
                                        "P7D",   "P1M",   "P3M",  "P1Y"};
    double logs = 0, count = 0;
    for (const step_span *span = spans; span < spans + readings->station_count; span++) {
        if (span->last > span->first) {
            logs += log((readings->times[span->last] - readings->times[span->first]) /
                        (span->count - 1));
            count++;
        }
    }
    const char *best = NULL;
    double least = INFINITY;
    for (size_t i = 0; count > 0 && i < sizeof steps / sizeof *steps; i++) {
        isotime_duration step;
        isotime_parse_duration(steps[i], &step);
        const double distance = fabs(log(isotime_add(0, step, 1)) - logs / count);
        best = distance < least ? steps[i] : best;
        least = fmin(distance, least);
    }
    return best;
}

bool sharing_check(const reading_collection *collection, const input_readings *readings,
                   const uint32_t *steps)
{
    double company = 0, sharing = 0;
    if (readings->step_count == 1 || readings->station_count < KPI_MIN_STATIONS)
        return true;
    step_span *spans = input_allocate(readings->station_count, sizeof *spans);
    const bool ok =
        spans && measure_sharing(collection, readings, steps, spans, &company, &sharing);
    const char *step = ok ? advise_step(spans, readings) : NULL;
    CPLFree(spans);
    /* The bounds lie between networks with many gaps and those whose clocks merely differ. */
    const double least = is_bunched(readings) ? 0.45 : are_dates(readings) ? 0 : 0.1;
    if (!ok || (company >= 0.5 && sharing >= least))
        return ok;
    return FAIL("%s: the stations hardly share a time: %zu readings of %zu stations fall on %zu "
                "different times. %s -tfield none for a single map.",
                collection->timed_path, collection->records.count, readings->station_count,
                readings->step_count,
                step ? CPLSPrintf("Gather them into even steps with -tstep %s, or give", step)
                     : "Each is read once, so gather them into steps with -tstep, or give");
}
