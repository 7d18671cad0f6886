/* Dates the bands, from TIME and TIME_STEP: instants, or the periods of an aggregate. */
#include "view/band_times.h"

#include "base/order.h"
#include "view/time_span.h"

#include <math.h>
#include <string.h>

typedef struct {
    char text[ISOTIME_SIZE];
} dated;

typedef struct {
    kpi_model *model;
    const kpi_info *info;
    double first, last; /* the model's steps */
    const char *time;   /* the option, or NULL */
    time_span span;
    model_calendar own_calendar;
    bool are_periods;
    size_t limit;
    band_times *bands;
    text_list *warnings;
    kpi_error *error;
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
    return REFUSE(job->error, "TIME=%s lies outside the model's times. Choose within %s/%s.",
                  job->time, date(job->first).text, date(job->last).text);
}

static kpi_status reserve(const selection *job, uint64_t count)
{
    if (count > job->limit)
        return REFUSE(job->error,
                      "%.0f time steps are over the limit of %.0f. Ask for fewer with "
                      "TIME=start/end or TIME_STEP%s.",
                      (double)count, (double)job->limit,
                      job->limit < KPI_MAX_STEPS ? ", or raise GDAL's band limit with the "
                                                   "configuration option GDAL_MAX_BAND_COUNT"
                                                 : "");
    band_times *bands = job->bands;
    bands->count = (size_t)count;
    bands->times = KPI_NEW(double, bands->count + 1);
    if (!bands->times)
        return KPI_NO_MEMORY(job->error);
    bands->ends = job->are_periods ? bands->times + 1 : NULL; /* each ends as the next starts */
    return KPI_OK;
}

static kpi_status one_instant(const selection *job)
{
    if (job->are_periods)
        return REFUSE_VALUE(job->error, "TIME", job->time,
                            "is one instant, but AGGREGATE needs a period. Give start/end, or add "
                            "its length as TIME_STEP, such as P1M.");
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
        return *time + length;
    const isotime_duration months = {(int32_t)lround(length / (365.25 / 12 * 86400)), 0};
    const model_calendar calendar = model_calendar_from(&job->own_calendar, *time, NAN);
    return model_calendar_add(&calendar, *time, months, 1);
}

/* 2024-06/P1M is June and 1 July, and of hourly steps 2024-06-01/30 lacks all but one on the 30th.
 */
static void warn_of_last_step(const selection *job, size_t last)
{
    const time_span *span = &job->span;
    const double length = kpi_model_step_length(job->model);
    const bool starts_day = length < 86400 && fmod(span->end - span->start, 86400) == 0;
    const bool starts_month =
        length < 28 * 86400 &&
        model_calendar_floor(&span->calendar, span->start, false) == span->start &&
        model_calendar_floor(&span->calendar, span->end, false) == span->end;
    if (fabs(job->info->times[last] - span->end) <= TIME_TOLERANCE && span->start < span->end &&
        (span->has_length || (span->has_both_ends && (starts_day || starts_month))))
        text_list_add(
            job->warnings,
            "a span holds both of its ends, so the summary's last step is the one at %s. "
            "For whole days or months, give the start as TIME and the length as TIME_STEP.",
            date(span->end).text);
}

static kpi_status model_steps(const selection *job)
{
    const size_t from = model_steps_before(job->info, job->span.start - TIME_TOLERANCE);
    const size_t to = model_steps_before(job->info, job->span.end + TIME_TOLERANCE);
    if (from >= to)
        return REFUSE(job->error, "TIME=%s/%s holds none of the model's steps. %s",
                      date(job->span.start).text, date(job->span.end).text,
                      job->are_periods ? "Give AGGREGATE a longer span."
                                       : "Add TIME_STEP to get times between them.");
    band_times *bands = job->bands;
    KPI_TRY(reserve(job, job->are_periods ? 1 : to - from));
    memcpy(bands->times, job->info->times + from, bands->count * sizeof *bands->times);
    if (job->are_periods) {
        bands->times[1] = end_of_step(job, to - 1);
        warn_of_last_step(job, to - 1);
        bands->is_span = true;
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

static kpi_status read_step(const char *text, isotime_duration *step, kpi_error *error)
{
    if (!isotime_parse_duration(text, step))
        return REFUSE_VALUE(error, "TIME_STEP", text,
                            "is not a positive ISO 8601 duration. Write PT10M for ten minutes, P1D "
                            "for a day, P1M for a month.");
    if (step->months == 0 && step->seconds < SHORTEST_STEP)
        return REFUSE_VALUE(error, "TIME_STEP", text, "is too short. The shortest is PT0.001S.");
    return KPI_OK;
}

/* Whoever asks for months or years means those of the calendar, unless they give a start. Periods
 * that start within its first step hold the same steps. */
static void warn_of_odd_periods(const selection *job, isotime_duration step)
{
    const bool by_years = step.months % 12 == 0;
    const double start = model_calendar_floor(&job->span.calendar, job->first, by_years);
    if (step.months > 0 && !job->span.has_start &&
        job->first - start >= fmax(kpi_model_step_length(job->model), 86400))
        text_list_add(job->warnings,
                      "the periods are counted from the model's first step, %s. For calendar %s, "
                      "add TIME=%s/..",
                      date(job->first).text, by_years ? "years" : "months", date(start).text);
}

static void warn_of_zones(const selection *job, bool is_known)
{
    const char *zone = kpi_model_metadata_item(job->model, "TIME_ZONE");
    const double start = job->span.start;
    if (!is_known)
        text_list_add(job->warnings,
                      "the model's time zone, %.80s, is unknown here, so days and months are those "
                      "of UTC. Install the tz database, or name its folder in TZDIR.",
                      zone);
    else if (zone && job->are_periods && job->span.lacks_offset &&
             model_calendar_offset(&job->own_calendar, start) != 0)
        text_list_add(job->warnings,
                      "TIME has no offset and so is UTC, while the model was fitted in the zone "
                      "%.80s. For its days, add the offset, as in 2024-03-01T00:00+08:00.",
                      zone);
}

static kpi_status even_steps(const selection *job, const char *text)
{
    isotime_duration step;
    KPI_TRY(read_step(text, &step, job->error));
    if (job->span.is_instant && !job->are_periods)
        return REFUSE_VALUE(job->error, "TIME", job->time,
                            "is one instant, but TIME_STEP needs a span. Give start/end, or "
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
        return REFUSE(job->error,
                      "TIME and TIME_STEP give no instant within the model's times, %s/%s. Move "
                      "the start or shorten the step.",
                      date(job->first).text, date(job->last).text);
    }
    KPI_TRY(reserve(job, (uint64_t)(to - from)));
    for (int64_t i = from; i <= to; i++)
        job->bands->times[i - from] = fmin(
            model_calendar_add(&job->span.calendar, job->span.start, step, i), KPI_MAX_TIME + 1);
    if (to - from < asked)
        text_list_add(
            job->warnings,
            "TIME reaches beyond the model's times, %s/%s. The steps outside are left out.",
            date(job->first).text, date(job->last).text);
    if (job->are_periods)
        warn_of_odd_periods(job, step);
    return KPI_OK;
}

static void warn_of_empty_bands(const selection *job, kpi_aggregate aggregate)
{
    size_t count = 0;
    double earliest = NAN;
    for (size_t band = 0; band < job->bands->count; band++) {
        kpi_query query;
        band_times_ask(job->bands, band, &query);
        if (model_steps_before(job->info, query.time) <
                model_steps_before(job->info, query.until) &&
            (aggregate != KPI_SUM || kpi_model_has_all_steps(job->model, query.time, query.until)))
            continue;
        if (count++ == 0)
            earliest = query.time;
    }
    if (count > 0)
        text_list_add(job->warnings,
                      "the model %s in %.0f of %.0f periods, the first from %s, so %s",
                      aggregate == KPI_SUM ? "lacks steps" : "has no step", (double)count,
                      (double)job->bands->count, date(earliest).text,
                      aggregate == KPI_SUM
                          ? "the sum there would be too low and is NaN. Choose whole periods with "
                            "TIME and TIME_STEP, or use AGGREGATE=mean, which takes the steps that "
                            "there are."
                          : "the result there is NaN. Lengthen TIME_STEP, or leave out AGGREGATE "
                            "to get times between the steps.");
}

static kpi_status select_bands(selection *job, const char *step)
{
    const time_span *span = &job->span;
    KPI_TRY(time_span_read(job->time, &job->own_calendar, &job->span, job->error));
    if (!step || !job->are_periods)
        KPI_TRY(check_overlap(job));
    if (step)
        return even_steps(job, step);
    const bool is_instant = job->are_periods ? span->is_instant : span->start == span->end;
    return is_instant ? one_instant(job) : model_steps(job);
}

kpi_status band_times_choose(kpi_model *model, option_list options, kpi_aggregate aggregate,
                             size_t limit, band_times *bands, text_list *warnings, kpi_error *error)
{
    const kpi_info *info = kpi_model_info(model);
    const char *step = option_value(options, "TIME_STEP");
    selection job = {.model = model,
                     .info = info,
                     .first = info->times[0],
                     .last = info->times[info->step_count - 1],
                     .time = option_value(options, "TIME"),
                     .are_periods = aggregate != KPI_INSTANT,
                     .limit = limit,
                     .bands = bands,
                     .warnings = warnings,
                     .error = error};
    *bands = (band_times){0};
    if (info->timeless && (job.time || step || job.are_periods))
        return REFUSE(error, "the model's readings had no time. Leave out TIME, TIME_STEP and "
                             "AGGREGATE.");
    const bool knows_zone = model_calendar_of(model, &job.own_calendar);
    const kpi_status status = select_bands(&job, step);
    if (status == KPI_OK && (step || job.are_periods))
        warn_of_zones(&job, knows_zone);
    if (status == KPI_OK && job.are_periods)
        warn_of_empty_bands(&job, aggregate);
    time_zone_close(job.own_calendar.zone);
    return status;
}

void band_times_free(band_times *bands)
{
    free(bands->times);
}

void band_times_ask(const band_times *bands, size_t band, kpi_query *query)
{
    query->time = bands->is_span ? bands->span_from : bands->times[band];
    query->until = bands->is_span ? bands->span_until : bands->ends ? bands->ends[band] : 0;
}
