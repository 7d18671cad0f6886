/* Dates the bands, from TIME, TIME_STEP and CYCLE: instants, or the periods of an aggregate. */
#include "view/band_times.h"

#include "base/order.h"
#include "model/aggregate.h"
#include "view/time_span.h"

#include <math.h>
#include <string.h>

typedef struct {
    char text[ISOTIME_SIZE];
} dated;

#define HOUR 3600.0
#define DAY 86400.0

typedef struct {
    kpi_model *model;
    const kpi_query *query;
    const kpi_info *info;
    const double *starts, *ends; /* of the model's periods, or NULL */
    double first, last;          /* the instants that the model covers */
    time_span span;
    model_calendar own_calendar;
    bool are_periods;
    size_t limit;
    band_times *bands;
    const view_request *asked;
} selection;

static dated date(double time)
{
    dated result;
    isotime_format(time, result.text);
    return result;
}

static kpi_status check_overlap(const selection *job)
{
    if (job->span.end >= job->first - TIME_TOLERANCE &&
        job->span.start <= job->last + TIME_TOLERANCE)
        return KPI_OK;
    return REFUSE(job->asked, "{TIME}=%s lies outside the model's times. Choose within %s/%s.",
                  option_value(job->asked->options, "TIME"), date(job->first).text,
                  date(job->last).text);
}

static kpi_status reserve(const selection *job, uint64_t count)
{
    if (count > job->limit)
        return REFUSE(job->asked,
                      "%.0f time steps are over the limit of %.0f. Ask for fewer with "
                      "{TIME}=start/end or {TIME_STEP}%s.",
                      (double)count, (double)job->limit,
                      job->limit < KPI_MAX_STEPS ? ", or raise GDAL's band limit with the "
                                                   "configuration option GDAL_MAX_BAND_COUNT"
                                                 : "");
    band_times *bands = job->bands;
    bands->count = (size_t)count;
    bands->times = KPI_NEW(double, bands->count + 1);
    if (!bands->times)
        return KPI_NO_MEMORY(job->asked->error);
    bands->ends = job->are_periods ? bands->times + 1 : NULL; /* each ends as the next starts */
    return KPI_OK;
}

static kpi_status one_instant(const selection *job)
{
    if (job->are_periods)
        return REFUSE_VALUE(
            job->asked, "TIME",
            "is one instant, but {AGGREGATE} needs a period. Give start/end, or add "
            "its length as {TIME_STEP}, such as P1M.");
    KPI_TRY(reserve(job, 1));
    job->bands->times[0] = model_step_near(job->info, job->span.start, TIME_TOLERANCE);
    return KPI_OK;
}

/* A step lasts until the next, unless some are missing between them. */
static double end_of_step(const selection *job, size_t step)
{
    const double *time = &job->info->times[step];
    if (step + 1 < job->info->step_count && kpi_model_has_all_steps(job->model, time[0], time[1]))
        return time[1];
    const double length = kpi_model_step_length(job->model);
    if (!job->own_calendar.is_monthly)
        return kpi_step_beside(*time, length, 1, job->own_calendar.zone);
    const isotime_duration months = {(int32_t)lround(length / (365.25 / 12 * DAY)), 0};
    const model_calendar calendar = model_calendar_from(&job->own_calendar, *time, NAN);
    return model_calendar_add(&calendar, *time, months, 1);
}

/* 2024-06/P1M is June and 1 July, and of hourly steps 2024-06-01/30 lacks all but one on the 30th.
 */
static void warn_of_last_step(const selection *job, size_t last)
{
    const time_span *span = &job->span;
    const double length = kpi_model_step_length(job->model);
    const bool starts_day = length < DAY && fmod(span->end - span->start, DAY) == 0;
    const bool starts_month =
        length < 28 * DAY &&
        model_calendar_floor(&span->calendar, span->start, false) == span->start &&
        model_calendar_floor(&span->calendar, span->end, false) == span->end;
    if (fabs(job->info->times[last] - span->end) <= TIME_TOLERANCE && span->start < span->end &&
        (span->has_length || (span->has_both_ends && (starts_day || starts_month))))
        view_warn(
            job->asked,
            job->bands->cycle
                ? "a span holds both of its ends, so the normals' last step is the one at %s. "
                  "To leave that out, end {TIME} earlier."
                : "a span holds both of its ends, so the summary's last step is the one at %s. "
                  "For whole days or months, give the start as {TIME} and the length as "
                  "{TIME_STEP}.",
            date(span->end).text);
}

/* The whole periods whose stamps lie in the span, and whatever else of the span no period covers,
 * which makes a sum incomplete. A span that holds no stamp takes its share of the periods. */
static void span_of_periods(const selection *job, size_t from, size_t to)
{
    const time_span *span = &job->span;
    band_times *bands = job->bands;
    from += from < to && job->ends[from] <= span->start + TIME_TOLERANCE;
    bands->times[0] = bands->span_from = span->start;
    bands->times[1] = bands->span_until = fmin(span->end, KPI_MAX_TIME);
    if (from >= to)
        return;
    const double before = from > 0 ? job->ends[from - 1] : -INFINITY;
    const double after = to < job->info->step_count ? job->starts[to] : INFINITY;
    bands->times[0] = job->starts[from];
    bands->times[1] = job->ends[to - 1];
    bands->span_from = fmin(bands->times[0], fmax(span->start, before));
    bands->span_until = fmax(bands->times[1], fmin(bands->span_until, after));
    if (job->ends[to - 1] > span->end + TIME_TOLERANCE)
        warn_of_last_step(job, to - 1);
}

static kpi_status model_steps(const selection *job)
{
    const size_t from = model_steps_before(job->info, job->span.start - TIME_TOLERANCE);
    const double end = job->span.has_end ? job->span.end : INFINITY;
    const size_t to = model_steps_before(job->info, end + TIME_TOLERANCE);
    const bool of_periods = job->are_periods && job->starts;
    if (from >= to && !of_periods)
        return REFUSE(
            job->asked,
            job->are_periods
                ? "{TIME}=%s/%s holds none of the model's steps. Give {AGGREGATE} a longer span."
                : "{TIME}=%s/%s holds none of the model's steps. Add {TIME_STEP} to get times "
                  "between them.",
            date(job->span.start).text, date(job->span.end).text);
    band_times *bands = job->bands;
    KPI_TRY(reserve(job, job->are_periods ? 1 : to - from));
    bands->is_span = job->are_periods;
    if (of_periods) {
        span_of_periods(job, from, to);
        return KPI_OK;
    }
    memcpy(bands->times, job->info->times + from, bands->count * sizeof *bands->times);
    if (job->are_periods) {
        bands->times[1] = end_of_step(job, to - 1);
        warn_of_last_step(job, to - 1);
        bands->span_from = model_step_near(job->info, job->span.start, TIME_TOLERANCE);
        bands->span_until = fmin(job->span.end, KPI_MAX_TIME) + TIME_TOLERANCE;
    }
    return KPI_OK;
}

/* How many of start, start + step, ... come before `time`. Months vary, hence the search. */
static int64_t count_before(const selection *job, isotime_duration step, double time)
{
    int64_t low = 0, high = INT64_C(1) << 50; /* more milliseconds than there are in 9999 years */
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (model_calendar_add(&job->span.calendar, job->span.start, step, middle) < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static kpi_status read_step(const char *text, isotime_duration *step, const view_request *asked)
{
    if (!isotime_parse_duration(text, step))
        return REFUSE_VALUE(asked, "TIME_STEP",
                            "is not a positive ISO 8601 duration. Write PT10M for ten minutes, P1D "
                            "for a day, P1M for a month.");
    if (step->months == 0 && step->seconds < SHORTEST_STEP)
        return REFUSE_VALUE(asked, "TIME_STEP", "is too short. The shortest is PT0.001S.");
    return KPI_OK;
}

/* Whoever asks for months or years means those of the calendar, unless they give a start. Periods
 * that start within its first step hold the same steps. */
static void warn_of_odd_periods(const selection *job, isotime_duration step)
{
    const bool by_years = step.months % 12 == 0;
    const double start = model_calendar_floor(&job->span.calendar, job->first, by_years);
    if (step.months > 0 && !job->span.has_start &&
        job->first - start >= fmax(kpi_model_step_length(job->model), DAY))
        view_warn(job->asked,
                  "the periods are counted from the model's first step, %s. For calendar %s, "
                  "add {TIME}=%s/..",
                  date(job->first).text, by_years ? "years" : "months", date(start).text);
}

static void warn_of_zones(const selection *job, bool is_known)
{
    const char *zone = kpi_model_metadata_item(job->model, "TIME_ZONE");
    const double start = job->span.start;
    if (!is_known)
        view_warn(job->asked,
                  "the model's time zone, %.80s, is unknown here, so days and months are those "
                  "of UTC. Install the tz database, or name its folder in TZDIR.",
                  zone);
    else if (zone && job->are_periods && job->span.lacks_offset &&
             model_calendar_offset(&job->own_calendar, start) != 0)
        view_warn(job->asked,
                  "{TIME} has no offset and so is UTC, while the model was fitted in the zone "
                  "%.80s. For its days, add the offset, as in 2024-03-01T00:00+08:00.",
                  zone);
}

static kpi_status even_steps(const selection *job, isotime_duration step)
{
    if (job->span.is_instant && !job->are_periods)
        return REFUSE_VALUE(job->asked, "TIME",
                            "is one instant, but {TIME_STEP} needs a span. Give start/end, or "
                            "start/.. to go on to the last reading.");
    /* The period that holds the model's first step counts, though it starts earlier. */
    const int64_t first = job->are_periods
                              ? count_before(job, step, job->first + TIME_TOLERANCE) - 1
                              : count_before(job, step, job->first - TIME_TOLERANCE);
    const int64_t from = KPI_GREATER(first, 0);
    const int64_t asked = count_before(job, step, job->span.end + TIME_TOLERANCE);
    const int64_t to = count_before(job, step, fmin(job->span.end, job->last) + TIME_TOLERANCE);
    if (from >= to) {
        KPI_TRY(check_overlap(job));
        return REFUSE(
            job->asked,
            "{TIME} and {TIME_STEP} give no instant within the model's times, %s/%s. Move "
            "the start or shorten the step.",
            date(job->first).text, date(job->last).text);
    }
    KPI_TRY(reserve(job, (uint64_t)(to - from)));
    for (int64_t i = from; i <= to; i++)
        job->bands->times[i - from] = fmin(
            model_calendar_add(&job->span.calendar, job->span.start, step, i), KPI_MAX_TIME + 1);
    if (to - from < asked)
        view_warn(job->asked,
                  "{TIME} reaches beyond the model's times, %s/%s. The steps outside are left out.",
                  date(job->first).text, date(job->last).text);
    if (job->are_periods)
        warn_of_odd_periods(job, step);
    return KPI_OK;
}

/* The longest period, or else the usual interval. */
static double longest_step(const selection *job)
{
    double longest = job->starts ? 0 : kpi_model_step_length(job->model);
    for (size_t i = 0; job->starts && i < job->info->step_count; i++)
        longest = fmax(longest, job->ends[i] - job->starts[i]);
    return longest;
}

/* Counts each month or hour of the span that holds a step in `places`, by its place in the cycle,
 * and stores it there once there is room. A total takes only those whose steps all lie in the span.
 */
static void walk_cycle(const selection *job, size_t places[MOST_PHASES])
{
    const model_calendar *calendar = &job->own_calendar;
    const kpi_time_axis *axis = kpi_model_axis(job->model);
    const band_times *bands = job->bands;
    const bool by_months = bands->cycle == CYCLE_OF_MONTHS,
               is_total = kpi_traits_of_aggregate(job->query->aggregate)->is_total;
    for (double time = bands->span_from;;) {
        const kpi_step_run left = kpi_steps_in(axis, time, bands->span_until);
        if (left.first == left.end)
            return;
        time = fmax(time, (axis->starts ? axis->starts : axis->stamps)[left.first]);
        double period[2];
        const int phase = model_calendar_phase(calendar, time, by_months, period);
        const double from = fmax(period[0], bands->span_from),
                     until = fmin(period[1], bands->span_until);
        const kpi_step_run whole = kpi_steps_in(axis, period[0], period[1]),
                           part = kpi_steps_in(axis, from, until);
        time = period[1];
        if (is_total && whole.end - whole.first != part.end - part.first)
            continue;
        if (bands->periods) {
            bands->periods[places[phase]][0] = is_total ? period[0] : from;
            bands->periods[places[phase]][1] = is_total ? period[1] : until;
        }
        places[phase]++;
    }
}

/* Turns the one band of a span into a cycle's, dated in the year or on the day when it starts. */
static kpi_status make_cycle(const selection *job)
{
    band_times *bands = job->bands;
    const bool by_months = bands->cycle == CYCLE_OF_MONTHS;
    const double start = bands->times[0];
    if (longest_step(job) > (by_months ? 360 * DAY : 22 * HOUR))
        return REFUSE_VALUE(job->asked, "CYCLE",
                            "needs shorter steps than the model has. Fit it with a shorter -tstep, "
                            "or leave that option out.");
    size_t counts[MOST_PHASES] = {0}, places[MOST_PHASES] = {0};
    walk_cycle(job, counts);
    free(bands->times);
    bands->times = NULL;
    bands->is_span = false;
    KPI_TRY(reserve(job, by_months ? 12 : 24));
    for (size_t band = 0; band < bands->count; band++) {
        places[band] = band ? bands->phase_ends[band - 1] : 0;
        bands->phase_ends[band] = places[band] + counts[band];
    }
    bands->periods = kpi_allocate(bands->phase_ends[bands->count - 1], sizeof *bands->periods);
    if (!bands->periods)
        return KPI_NO_MEMORY(job->asked->error);
    walk_cycle(job, places);
    const model_calendar *calendar = &job->own_calendar;
    double hour[2];
    const int phase = model_calendar_phase(calendar, start, false, hour);
    const double origin =
        by_months ? model_calendar_floor(calendar, start, true) : hour[0] - phase * HOUR;
    const isotime_duration step = {by_months, by_months ? 0 : HOUR};
    for (size_t band = 0; band <= bands->count; band++)
        bands->times[band] = model_calendar_add(calendar, origin, step, (int64_t)band);
    return KPI_OK;
}

/* Bands that are instants have bounds only if each is one of the model's periods. */
static kpi_status find_bounds(const selection *job)
{
    band_times *bands = job->bands;
    if (!bands->ends && !job->starts)
        return KPI_OK;
    double *bounds = bands->bounds = KPI_NEW(double, 2 * bands->count);
    if (!bounds)
        return KPI_NO_MEMORY(job->asked->error);
    for (size_t band = 0; band < bands->count; band++, bounds += 2) {
        const size_t step = model_steps_before(job->info, bands->times[band]);
        if (!bands->ends &&
            (step == job->info->step_count || job->info->times[step] != bands->times[band])) {
            free(bands->bounds);
            bands->bounds = NULL;
            break;
        }
        kpi_query query = {0};
        band_times_ask(bands, band, &query);
        bounds[0] = query.period_count ? query.periods[0]
                    : bands->ends      ? bands->times[band]
                                       : job->starts[step];
        bounds[1] = query.period_count ? query.periods[2 * query.period_count - 1]
                    : bands->ends      ? bands->ends[band]
                                       : job->ends[step];
        for (int side = 0; query.period_count && side < 2; side++)
            bounds[side] = round(bounds[side]); /* without the span's tolerance */
    }
    return KPI_OK;
}

/* Than any of the model's steps, whatever the month and the clocks. */
static bool is_finer(const selection *job, isotime_duration step)
{
    const double length = step.months * (step.months % 12 ? 31 : 30.5) * DAY + step.seconds;
    return longest_step(job) > length + (length >= DAY ? HOUR : TIME_TOLERANCE);
}

/* Returns whether the model's amounts are divided among the bands. */
static bool divides_amounts(const selection *job, isotime_duration step)
{
    const kpi_quantity_traits *quantity = kpi_traits_of_quantity(job->query->quantity);
    if (!job->model->holds_amounts || job->are_periods || quantity->is_rate || !is_finer(job, step))
        return false;
    if (!job->starts)
        view_warn(
            job->asked,
            "the model holds amounts, but does not know their periods. So each result is an amount "
            "for one of the model's own steps, and at this finer {TIME_STEP} they add up to more "
            "than the total. Refit with -stamp start or -stamp end to have them divided.");
    return job->starts != NULL;
}

static kpi_status select_bands(selection *job, const isotime_duration *step)
{
    time_span *span = &job->span;
    KPI_TRY(time_span_read(job->asked, &job->own_calendar, span));
    if (job->starts &&
        (job->are_periods || (step && job->model->is_stepwise && is_finer(job, *step)))) {
        span->start = span->has_start ? span->start : job->first;
        span->end = span->has_end ? span->end : job->last;
    }
    if (!step || !job->are_periods)
        KPI_TRY(check_overlap(job));
    if (step)
        return even_steps(job, *step);
    const bool is_instant = job->are_periods ? span->is_instant : span->start == span->end;
    KPI_TRY(is_instant ? one_instant(job) : model_steps(job));
    return job->bands->cycle ? make_cycle(job) : KPI_OK;
}

static kpi_status read_options(selection *job, isotime_duration *step)
{
    const view_request *asked = job->asked;
    const char *text = option_value(asked->options, "TIME_STEP");
    int cycle = 0;
    if (job->info->timeless && (option_value(asked->options, "TIME") || text || job->are_periods))
        return REFUSE(
            asked,
            "the model's readings had no time. Leave out {TIME}, {TIME_STEP} and {AGGREGATE}.");
    KPI_TRY(option_read_choice(asked, "CYCLE", &cycle));
    job->bands->cycle = (view_cycle)cycle;
    if (cycle && !job->are_periods)
        return REFUSE_VALUE(asked, "CYCLE", "needs a summary. Add one, such as {AGGREGATE}=mean.");
    if (cycle && text)
        return REFUSE(asked,
                      "{CYCLE} and {TIME_STEP} both set the periods. Give only one of them.");
    return text ? read_step(text, step, asked) : KPI_OK;
}

kpi_status band_times_choose(kpi_model *model, const view_request *asked, kpi_query *query,
                             size_t limit, band_times *bands)
{
    const kpi_info *info = kpi_model_info(model);
    const size_t last = info->step_count - 1;
    const bool has_step = option_value(asked->options, "TIME_STEP") != NULL;
    selection job = {.model = model,
                     .query = query,
                     .info = info,
                     .are_periods = query->aggregate != KPI_INSTANT,
                     .limit = limit,
                     .bands = bands,
                     .asked = asked};
    kpi_model_periods(model, &job.starts, &job.ends);
    job.first = job.starts ? job.starts[0] : info->times[0];
    isotime_duration step = {0};
    *bands = (band_times){0};
    KPI_TRY(read_options(&job, &step));
    if (has_step && divides_amounts(&job, step)) {
        query->aggregate = KPI_SUM;
        job.are_periods = true;
    }
    /* A period lacks its end, unless that is its stamp and an instant is asked for. */
    job.last = fmax(job.ends ? job.ends[last] - 2 * SHORTEST_STEP : -INFINITY,
                    job.ends && job.are_periods ? job.first : info->times[last]);
    kpi_info by_starts = *info;
    by_starts.times = job.starts && job.are_periods ? job.starts : info->times;
    const bool knows_zone = model_calendar_of(model, &by_starts, &job.own_calendar);
    kpi_status status = select_bands(&job, has_step ? &step : NULL);
    if (status == KPI_OK && (has_step || job.are_periods))
        warn_of_zones(&job, knows_zone);
    if (status == KPI_OK)
        status = find_bounds(&job);
    time_zone_close(job.own_calendar.zone);
    return status;
}

void band_times_free(band_times *bands)
{
    free(bands->times);
    free(bands->bounds);
    free(bands->periods);
}

void band_times_ask(const band_times *bands, size_t band, kpi_query *query)
{
    query->time = bands->is_span ? bands->span_from : bands->times[band];
    query->until = bands->is_span ? bands->span_until : bands->ends ? bands->ends[band] : 0;
    if (bands->cycle) {
        const size_t first = band ? bands->phase_ends[band - 1] : 0;
        query->until = query->time; /* holds no step, should the band have no periods */
        query->period_count = bands->phase_ends[band] - first;
        query->periods = query->period_count ? bands->periods[first] : NULL;
    }
}
