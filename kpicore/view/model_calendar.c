/* Adds durations in the calendar in which a model's days and months begin. */
#include "view/model_calendar.h"

#include "base/order.h"

#include <math.h>

#define DAY 86400.0
#define HOUR 3600.0
#define SUMMER_TIME HOUR

size_t model_steps_before(const kpi_info *model, double time)
{
    return kpi_count_below(model->times, model->step_count, time);
}

double model_step_near(const kpi_info *model, double time, double tolerance)
{
    const size_t step = model_steps_before(model, time - tolerance);
    return step < model->step_count && model->times[step] <= time + tolerance ? model->times[step]
                                                                              : time;
}

/* For a time within a few days of one. */
static double nearest_month_start(double time)
{
    isotime_date date = isotime_to_date(time + 14 * DAY);
    double start = NAN;
    date.day = 1;
    isotime_from_date(date, &start);
    return start;
}

/* Monthly steps show their zone, also in a file that does not name it. Those dated by their last
 * day count as a zone one day ahead. */
static bool find_monthly_offset(const kpi_info *model, double *offset)
{
    const double *times = model->times;
    const double ahead = nearest_month_start(times[0]) - times[0];
    for (size_t i = 1; i < model->step_count; i++)
        if (times[i] - times[i - 1] < 27 * DAY ||
            fabs(nearest_month_start(times[i]) - times[i] - ahead) > SUMMER_TIME)
            return false;
    if (model->step_count < 2 || fabs(ahead) > DAY)
        return false;
    *offset = ahead;
    return true;
}

bool model_calendar_of(const kpi_model *model, const kpi_info *steps, model_calendar *calendar)
{
    *calendar = (model_calendar){.model = steps};
    calendar->is_monthly = find_monthly_offset(calendar->model, &calendar->offset);
    const char *zone = kpi_model_metadata_item(model, "TIME_ZONE");
    if (!zone || calendar->is_monthly)
        return true;
    calendar->zone = time_zone_open(zone);
    return calendar->zone != NULL;
}

double model_calendar_offset(const model_calendar *calendar, double time)
{
    return calendar->offset + time_zone_offset(calendar->zone, time);
}

static double to_utc(const model_calendar *calendar, double local)
{
    const bool has_date = local >= KPI_MIN_TIME && local <= KPI_MAX_TIME;
    return (has_date ? time_zone_to_utc(calendar->zone, local) : local) - calendar->offset;
}

model_calendar model_calendar_from(const model_calendar *own, double time, double offset)
{
    const size_t step = model_steps_before(own->model, time);
    if (own->is_monthly && step < own->model->step_count && own->model->times[step] == time)
        return (model_calendar){own->model, NULL, nearest_month_start(time) - time, true};
    const double own_offset = model_calendar_offset(own, time);
    offset = isnan(offset) ? 0 : offset;
    if (fmod(time + own_offset, DAY) == 0 && (offset == 0 || offset == own_offset))
        return *own;
    return (model_calendar){.model = own->model, .offset = offset};
}

double model_calendar_add(const model_calendar *calendar, double time, isotime_duration duration,
                          int64_t count)
{
    const bool by_days = calendar->zone && fmod(duration.seconds, DAY) == 0;
    const bool by_months = calendar->is_monthly && duration.seconds == 0;
    double sum = time + (double)count * duration.seconds;
    if (count != 0 && (duration.months != 0 || by_days))
        sum = to_utc(calendar,
                     isotime_add(time + model_calendar_offset(calendar, time), duration, count));
    return model_step_near(calendar->model, sum,
                           by_months && count != 0 ? SUMMER_TIME : TIME_TOLERANCE);
}

double model_calendar_floor(const model_calendar *calendar, double time, bool to_year)
{
    const isotime_date date = isotime_to_date(time + model_calendar_offset(calendar, time));
    double start = NAN;
    isotime_from_date((isotime_date){date.year, to_year ? 1 : date.month, 1}, &start);
    return to_utc(calendar, start);
}

int model_calendar_phase(const model_calendar *calendar, double time, bool of_months,
                         double period[2])
{
    /* Monthly steps may lie an hour before their month, in a calendar that lacks summer time. */
    const double within = time + (of_months && calendar->is_monthly ? SUMMER_TIME : 0);
    const double local = within + model_calendar_offset(calendar, within);
    if (!of_months) {
        period[0] = time - (local - floor(local / HOUR) * HOUR);
        period[1] = period[0] + HOUR;
        return (int)((local - floor(local / DAY) * DAY) / HOUR) % 24;
    }
    const double start = model_calendar_floor(calendar, within, false);
    period[0] =
        fmin(model_step_near(calendar->model, start, calendar->is_monthly ? SUMMER_TIME : 0), time);
    period[1] = model_calendar_floor(calendar, start + 45 * DAY, false);
    period[1] = model_step_near(calendar->model, period[1], calendar->is_monthly ? SUMMER_TIME : 0);
    period[1] = period[1] > time ? period[1] : KPI_MAX_TIME + 1; /* the year 9999 has no next */
    return isotime_to_date(local).month - 1;
}
