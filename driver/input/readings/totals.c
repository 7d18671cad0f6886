/* -tagg sum, min and max: one number from the readings that a station has in a step. */
#include "input/readings/totals.h"

#include "base/order.h"
#include "input/readings/direction.h"
#include "input/readings/time_steps.h"

#include <cpl_conv.h>
#include <math.h>

#define DAY 86400
#define MEAN_MONTH (365.2425 / 12 * DAY)
/* With fewer, a station's intervals may all span gaps, so the network's pace counts. */
#define INTERVALS_TO_SHOW_PACE 8

/* A reading of one station. */
typedef struct {
    double time, value;
    uint32_t step;
} timed_value;

typedef struct {
    const reading_collection *collection;
    const uint32_t *steps;
    const input_readings *readings;
    const record_list *records; /* of the readings, or of a covariate */
    double *totals;             /* by station and step */
    size_t *starts;             /* of each station in `order` */
    uint32_t *order;            /* of the records, by station */
    timed_value *series;        /* of the station at hand */
    double *intervals;
    size_t conflicts, short_sums;
} totalling;

/* A covariate's record may be of a site or a time without readings, and then goes past the end. */
static size_t station_of(const totalling *job, size_t index)
{
    const reading_record *record = &job->records->items[index];
    const site_entry *site = &job->collection->sites.entries[record->site];
    return site->is_used && job->steps[record->time] != NO_INDEX ? site->station
                                                                 : job->readings->station_count;
}

static bool sort_by_station(totalling *job)
{
    const size_t count = job->records->count, stations = job->readings->station_count + 1;
    size_t *starts = job->starts = input_allocate(stations + 2, sizeof *starts), longest = 0;
    if (!starts || !(job->order = input_allocate(count, sizeof *job->order)))
        return false;
    for (size_t i = 0; i < count; i++)
        starts[station_of(job, i) + 2]++;
    for (size_t i = 2; i < stations + 2; i++) {
        longest = starts[i] > longest ? starts[i] : longest;
        starts[i] += starts[i - 1];
    }
    for (size_t i = 0; i < count; i++)
        job->order[starts[station_of(job, i) + 1]++] = (uint32_t)i;
    job->series = input_allocate(longest, sizeof *job->series);
    job->intervals = job->series ? input_allocate(longest, sizeof *job->intervals) : NULL;
    return job->intervals != NULL;
}

static int compare_timed(const void *first, const void *second)
{
    const timed_value *one = first, *other = second;
    const int order = kpi_by_number(&one->time, &other->time);
    return order ? order : kpi_by_number(&one->value, &other->value);
}

/* Puts a station's readings in order, with one for each instant, so that none is counted twice.
 * Returns their number. */
static size_t load_series(totalling *job, size_t station)
{
    const reading_collection *collection = job->collection;
    const size_t count = job->starts[station + 1] - job->starts[station];
    timed_value *series = job->series;
    for (size_t i = 0; i < count; i++) {
        const reading_record record = job->records->items[job->order[job->starts[station] + i]];
        series[i] = (timed_value){collection->timeline.entries[record.time].time, record.value,
                                  job->steps[record.time]};
    }
    qsort(series, count, sizeof *series, compare_timed);
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        running_mean mean = {0};
        for (; end < count && series[end].time == series[first].time; end++)
            if (end == first || series[end].value != series[end - 1].value)
                mean_add(&mean, series[end].value);
        job->conflicts += mean.count > 1;
        series[kept] = series[first];
        series[kept++].value = mean_value(&mean);
    }
    return kept;
}

/* The usual interval between readings: the middle one of those near the lower quartile, which
 * neither gaps nor readings that come a little early upset. */
static double pace_of(const totalling *job, size_t count)
{
    double *intervals = job->intervals;
    for (size_t i = 1; i < count; i++)
        intervals[i - 1] = job->series[i].time - job->series[i - 1].time;
    if (count-- < 2)
        return INFINITY;
    qsort(intervals, count, sizeof *intervals, kpi_by_number);
    size_t near = 0;
    while (near < count && intervals[near] < 1.5 * intervals[count / 4])
        near++;
    return intervals[near / 2];
}

/* The pace of most stations, each counting by its readings. */
static double network_pace(totalling *job)
{
    double pace = INFINITY;
    size_t lead = 0;
    for (size_t station = 0; station < job->readings->station_count; station++) {
        const size_t count = load_series(job, station), votes = count ? count - 1 : 0;
        const double own = pace_of(job, count);
        const bool agrees = fabs(own - pace) < own / 4;
        pace = !agrees && votes > lead ? own : pace;
        lead = agrees ? lead + votes : votes > lead ? votes - lead : lead - votes;
    }
    job->conflicts = 0;
    return pace;
}

static double readings_due(const totalling *job, uint32_t step, double pace)
{
    const double start = job->readings->times[step];
    const double length = collection_step_end(job->collection, start) - start;
    if (pace >= 28 * DAY) /* months, whose lengths differ */
        return round(length / MEAN_MONTH) / round(pace / MEAN_MONTH);
    /* A month has four weekly readings or five. */
    return pace > DAY ? floor(length / pace) : round(length / pace);
}

static void total_station(totalling *job, size_t station, double usual_pace)
{
    const gathering how = job->collection->tagg;
    const size_t count = load_series(job, station);
    const double own = how == GATHER_SUM ? pace_of(job, count) : INFINITY;
    const double pace = count > INTERVALS_TO_SHOW_PACE ? own : fmin(own, usual_pace);
    double *totals = job->totals + station * job->readings->step_count;
    for (size_t first = 0, end = 0; first < count; first = end) {
        const uint32_t step = job->series[first].step;
        double total = how == GATHER_SUM ? 0 : NAN;
        for (; end < count && job->series[end].step == step; end++) {
            const double value = job->series[end].value;
            total =
                how == GATHER_SUM ? total + value : (how == GATHER_MIN ? fmin : fmax)(total, value);
        }
        const bool is_short =
            how == GATHER_SUM && (double)(end - first) < readings_due(job, step, pace);
        job->short_sums += is_short;
        totals[step] = is_short || !isfinite(total) ? NAN : total;
    }
}

static void report_totals(const totalling *job)
{
    const reading_collection *collection = job->collection;
    report_note(collection->report, "Took the %s of the readings that a station has in a step.",
                collection->tagg == GATHER_SUM   ? "sum"
                : collection->tagg == GATHER_MIN ? "lowest"
                                                 : "highest");
    if (job->conflicts > 0)
        WARN("Averaged different values for one place and time (%zu case%s) before -tagg. If the "
             "rows are of different times or variables, set -tfield or -where.",
             job->conflicts, plural_s(job->conflicts));
    if (job->short_sums > 0)
        report_note(collection->report, "Took as gaps the sums that lack readings (%zu case%s).",
                    job->short_sums, plural_s(job->short_sums));
}

static bool total_all(totalling *job)
{
    const bool ok = sort_by_station(job);
    const double pace = ok && job->collection->tagg == GATHER_SUM ? network_pace(job) : INFINITY;
    for (size_t station = 0; ok && station < job->readings->station_count; station++)
        total_station(job, station, pace);
    CPLFree(job->starts);
    CPLFree(job->order);
    CPLFree(job->series);
    CPLFree(job->intervals);
    return ok;
}

/* Like the readings, and like the bands of its raster. */
static bool total_covariate(totalling job, covariate_column *covariate)
{
    const size_t cells = job.readings->station_count * job.readings->step_count;
    job.records = &covariate->timed;
    job.totals = covariate->totals = input_allocate(cells, sizeof *job.totals);
    for (size_t cell = 0; job.totals && cell < cells; cell++)
        job.totals[cell] = NAN;
    return job.totals && total_all(&job);
}

bool totals_fill(reading_collection *collection, const uint32_t *steps, input_readings *readings)
{
    totalling job = {collection, steps, readings, &collection->records, .totals = readings->values};
    const covariate_columns *covariates = &collection->covariates;
    for (size_t i = 0; i < covariates->count; i++)
        if (covariates->list[i].varies && !total_covariate(job, &covariates->list[i]))
            return false;
    const bool ok = total_all(&job);
    report_totals(&job);
    return ok && collection_check_averaging(collection);
}
