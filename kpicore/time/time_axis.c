/* Tells the length of a series' steps from the intervals between them, and where some are missing.
 */
#include "time/time_axis.h"

#include "base/order.h"
#include "time/isotime.h"

#include <kpi.h>
#include <math.h>

/* Midway between an interval that lacks no step and one that lacks one. Months differ by 1.11. */
#define GAP_RATIO 1.5

/* The sampling interval at a place in a series is the lower quartile of this many intervals, which
 * gaps do not upset until they are three in four. */
#define NEAR_INTERVALS 16

#define HOUR 3600.0
#define DAY 86400.0
#define MEAN_MONTH (365.2425 / 12 * DAY)

/* Found by halving, so that it needs no memory. */
double kpi_usual_interval(const double *times, size_t count)
{
    if (count < 2)
        return 0;
    double low = 0, high = times[count - 1] - times[0];
    for (;;) {
        const double middle = (low + high) / 2;
        double below = 0, above = high;
        size_t shorter = 0;
        for (size_t k = 0; k + 1 < count; k++) {
            const double length = times[k + 1] - times[k];
            shorter += length <= middle;
            below = length <= middle && length > below ? length : below;
            above = length > middle && length < above ? length : above;
        }
        if (2 * shorter >= count - 1)
            high = below;
        else
            low = above;
        if (!(low < (low + high) / 2 && (low + high) / 2 < high))
            return high;
    }
}

/* February is 2.44 days shorter than the mean month, and summer time moves a day by an hour. */
static isotime_duration duration_of(double length)
{
    const double months = round(length / MEAN_MONTH), days = round(length / DAY);
    if (months >= 1 && fabs(length - months * MEAN_MONTH) <= 2.5 * DAY)
        return (isotime_duration){(int32_t)months, 0};
    return (isotime_duration){0,
                              days >= 1 && fabs(length - days * DAY) <= HOUR ? days * DAY : length};
}

double kpi_step_beside(double time, double length, double steps, const time_zone *zone)
{
    const isotime_duration step = duration_of(length);
    if (step.months == 0 && !(zone && fmod(step.seconds, DAY) == 0))
        return time + steps * step.seconds;
    /* Where the clocks skip midnight, the day's first instant still counts as midnight. */
    const double local =
        time + fmin(time_zone_offset(zone, time - 1), time_zone_offset(zone, time));
    /* A month's last day, in any zone, is counted from the start of the next month. */
    const double lead = isotime_to_date(local + 38 * HOUR).day <= 2 ? 2 * DAY : 0;
    const double moved = isotime_add(local + lead, step, (int64_t)steps) - lead;
    return moved >= KPI_MIN_TIME && moved <= KPI_MAX_TIME ? time_zone_to_utc(zone, moved) : moved;
}

/* The sampling interval among those up to interval k (side -1) or from it on (side 1). It is the
 * middle one of those near the lower quartile, so that a reading that comes early does not count.
 */
static double sampling_interval(const double *times, size_t intervals, size_t k, int side)
{
    const size_t count = KPI_LESSER(intervals, NEAR_INTERVALS);
    const size_t wanted = side > 0 ? k : KPI_GREATER(k + 1, count) - count;
    const double *from = times + KPI_LESSER(wanted, intervals - count);
    double lengths[NEAR_INTERVALS] = {0};
    for (size_t i = 0; i < count; i++) {
        size_t place = i;
        for (; place > 0 && lengths[place - 1] > from[i + 1] - from[i]; place--)
            lengths[place] = lengths[place - 1];
        lengths[place] = from[i + 1] - from[i];
    }
    const size_t near = kpi_count_below(lengths, count, GAP_RATIO * lengths[(count - 1) / 4]);
    return lengths[KPI_GREATER(near / 2, (count - 1) / 4)];
}

void kpi_infer_periods(const double *stamps, size_t count, kpi_stamp stamp, const time_zone *zone,
                       double *starts, double *ends)
{
    const int side = stamp == KPI_STAMP_END ? -1 : 1; /* on which a period lies */
    const size_t intervals = count - 1;
    for (size_t i = 0; i < count; i++) {
        const bool is_outermost = i == (side > 0 ? intervals : 0);
        const size_t k = side > 0 ? i - is_outermost : i - !is_outermost;
        const double own = sampling_interval(stamps, intervals, k, -side);
        const double length = stamps[k + 1] - stamps[k];
        const bool reaches =
            !is_outermost && (length <= GAP_RATIO * own ||
                              length <= GAP_RATIO * sampling_interval(stamps, intervals, k, side));
        const double other =
            reaches ? stamps[side > 0 ? k + 1 : k] : kpi_step_beside(stamps[i], own, side, zone);
        starts[i] = fmax(fmin(stamps[i], other), KPI_MIN_TIME);
        ends[i] = fmin(fmax(stamps[i], other), KPI_MAX_TIME + 1);
    }
}

bool kpi_periods_are_valid(const double *stamps, const double *starts, const double *ends,
                           size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!(starts[i] >= (i > 0 ? ends[i - 1] : KPI_MIN_TIME) && starts[i] <= stamps[i] &&
              stamps[i] <= ends[i] && starts[i] < ends[i] && ends[i] <= KPI_MAX_TIME + 1))
            return false;
    }
    return true;
}

kpi_time_axis kpi_time_axis_of(const double *stamps, const double *starts, const double *ends,
                               size_t count, const time_zone *zone)
{
    kpi_time_axis axis = {count, stamps, starts, ends, zone, kpi_usual_interval(stamps, count), 0};
    for (size_t k = 0; !starts && k + 1 < count; k++) {
        const double off = fabs(stamps[k + 1] - kpi_step_beside(stamps[k], axis.usual, 1, zone));
        if (off < (GAP_RATIO - 1) * axis.usual / 2)
            axis.jitter = fmax(axis.jitter, off);
    }
    return axis;
}

kpi_step_run kpi_steps_in(const kpi_time_axis *axis, double from, double until)
{
    const size_t count = axis->count;
    const size_t first = axis->ends ? kpi_count_below(axis->ends, count, nextafter(from, INFINITY))
                                    : kpi_count_below(axis->stamps, count, from);
    const size_t end = kpi_count_below(axis->starts ? axis->starts : axis->stamps, count, until);
    return (kpi_step_run){first, from < until ? KPI_GREATER(first, end) : first};
}

double kpi_step_share(const kpi_time_axis *axis, size_t step, double from, double until)
{
    if (!axis->starts)
        return 1;
    const double start = axis->starts[step], end = axis->ends[step];
    return (fmin(end, until) - fmax(start, from)) / (end - start);
}

size_t kpi_step_at(const kpi_time_axis *axis, double time)
{
    const size_t next = kpi_count_below(axis->stamps, axis->count, time);
    if (next < axis->count &&
        (axis->stamps[next] == time || (axis->starts && axis->starts[next] <= time)))
        return next;
    return next > 0 && axis->ends && time < axis->ends[next - 1] ? next - 1 : axis->count;
}

bool kpi_gap_follows(const kpi_time_axis *axis, size_t step)
{
    return axis->starts ? axis->ends[step] < axis->starts[step + 1]
                        : axis->stamps[step + 1] - axis->stamps[step] > GAP_RATIO * axis->usual;
}

static void add_missing(kpi_completeness *found, double steps, double when)
{
    if (found->missing == 0)
        found->first_missing = when;
    found->missing += steps;
}

static kpi_completeness of_periods(const kpi_time_axis *axis, kpi_step_run run, double from,
                                   double until)
{
    kpi_completeness found = {0};
    double reached = from, uncovered = 0;
    for (size_t k = run.first; k <= run.end; reached = axis->ends[k++]) {
        const size_t near = KPI_LESSER(k, run.end - 1);
        const double gap = (k < run.end ? axis->starts[k] : until) - reached;
        if (gap > 0) {
            uncovered += gap;
            add_missing(&found, fmax(round(gap / (axis->ends[near] - axis->starts[near])), 1),
                        reached);
        }
        if (k == run.end)
            break;
    }
    found.share = 1 - uncovered / (until - from);
    return found;
}

/* How many steps beside `time` lie at or after an earlier `limit`, or before a later one. */
static double steps_within(const kpi_time_axis *axis, double time, double limit, int side)
{
    const isotime_duration step = duration_of(axis->usual);
    const double length = step.months * MEAN_MONTH + step.seconds;
    double steps = fmax(floor(side * (limit - time) / length) + 1, 0);
    for (int tries = 0; tries < 3 && steps > 0; tries++) {
        if ((kpi_step_beside(time, axis->usual, side * steps, axis->zone) < limit) == (side > 0))
            break;
        steps--;
    }
    return steps;
}

static kpi_completeness of_instants(const kpi_time_axis *axis, kpi_step_run run, double from,
                                    double until)
{
    const double *times = axis->stamps, usual = axis->usual;
    const size_t first = run.first, last = run.end - 1;
    kpi_completeness found = {0};
    if (first == 0 || kpi_gap_follows(axis, first - 1)) {
        const double steps = steps_within(axis, times[first], from - axis->jitter, -1);
        add_missing(&found, steps, kpi_step_beside(times[first], usual, -steps, axis->zone));
    }
    for (size_t k = first; k < last; k++) {
        if (kpi_gap_follows(axis, k))
            add_missing(&found, fmax(steps_within(axis, times[k], times[k + 1] - usual / 2, 1), 1),
                        kpi_step_beside(times[k], usual, 1, axis->zone));
    }
    if (run.end == axis->count || kpi_gap_follows(axis, last))
        add_missing(&found, steps_within(axis, times[last], until - axis->jitter, 1),
                    kpi_step_beside(times[last], usual, 1, axis->zone));
    const double present = (double)(run.end - first);
    found.share = present / (present + found.missing);
    return found;
}

kpi_completeness kpi_completeness_of(const kpi_time_axis *axis, double from, double until)
{
    const kpi_step_run run = kpi_steps_in(axis, from, until);
    const size_t last = axis->count - 1;
    if (run.first == run.end)
        return (kpi_completeness){
            0, axis->usual > 0 ? fmax(round((until - from) / axis->usual), 1) : 1, from};
    if (!axis->starts && axis->count == 1)
        return (kpi_completeness){.share = 1};
    from = isinf(from) ? (axis->starts ? axis->starts : axis->stamps)[0] : from;
    until = isinf(until) ? (axis->ends ? axis->ends : axis->stamps)[last] : until;
    return (axis->starts ? of_periods : of_instants)(axis, run, fmax(from, KPI_MIN_TIME),
                                                     fmin(until, KPI_MAX_TIME + 1));
}
