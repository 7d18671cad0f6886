/* The median interval is the rhythm; a clearly longer one lacks a step. */
#include "model/step_rhythm.h"

#include "base/order.h"
#include "base/platform.h"
#include "model/model.h"

/* Midway between an interval that lacks no step and one that lacks one. Months differ by 1.11. */
#define LACKING_RATIO 1.5

#define DAY 86400.0
#define SUMMER_TIME 3600.0

/* The lower median, found by halving so that it needs no memory. */
static double median_interval(const double *times, size_t intervals)
{
    double low = 0, high = times[intervals] - times[0];
    for (;;) {
        const double middle = (low + high) / 2;
        double below = 0, above = high;
        size_t count = 0;
        for (size_t k = 0; k < intervals; k++) {
            const double length = times[k + 1] - times[k];
            count += length <= middle;
            below = length <= middle && length > below ? length : below;
            above = length > middle && length < above ? length : above;
        }
        if (2 * count >= intervals)
            high = below;
        else
            low = above;
        if (!(low < (low + high) / 2 && (low + high) / 2 < high))
            return high;
    }
}

double kpi_model_step_length(kpi_model *model)
{
    const size_t intervals = model->info.step_count - 1;
    if (model->step_length > 0 || intervals == 0)
        return model->step_length;
    const double usual = model->step_length = median_interval(model->times, intervals);
    for (size_t k = 0; k < intervals; k++) { /* how far summer time or leap years stray */
        const double off = fabs(model->times[k + 1] - model->times[k] - usual);
        if (off < (LACKING_RATIO - 1) * usual / 2)
            model->step_slack = fmax(model->step_slack, off);
    }
    return usual;
}

static bool lacks_steps(kpi_model *model, size_t interval)
{
    return model->times[interval + 1] - model->times[interval] >
           LACKING_RATIO * kpi_model_step_length(model);
}

bool kpi_lacks_steps_at(kpi_model *model, double time)
{
    const size_t next = kpi_count_below(model->times, model->info.step_count, time);
    return model->times[next] != time && lacks_steps(model, next - 1);
}

static bool is_monthly(double usual)
{
    return usual >= 28 * DAY - SUMMER_TIME && usual <= 31 * DAY + SUMMER_TIME;
}

/* When the step before or after one would be. Months may be dated by their first day or their last.
 */
static double step_beside(double time, double usual, int side)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    struct tm between;
    if (!is_monthly(usual) || !kpi_utc((int64_t)(time + side * 15 * DAY), &between))
        return time + side * usual;
    const int year = 1900 + between.tm_year;
    const bool leaps = between.tm_mon == 1 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return time + side * DAY * (days[between.tm_mon] + leaps);
}

bool kpi_model_has_all_steps(kpi_model *model, double from, double until)
{
    const double *times = model->times, usual = kpi_model_step_length(model);
    const size_t count = model->info.step_count;
    const size_t first = kpi_count_below(times, count, from);
    const size_t end = kpi_count_below(times, count, until);
    if (model->info.timeless || first >= end || count == 1)
        return model->info.timeless || first < end;
    for (size_t k = first; k + 1 < end; k++) {
        if (lacks_steps(model, k))
            return false;
    }
    const bool open_before = first == 0 || lacks_steps(model, first - 1);
    const bool open_after = end == count || lacks_steps(model, end - 1);
    const double slack = is_monthly(usual) ? SUMMER_TIME : model->step_slack;
    return !(open_before && isfinite(from) &&
             step_beside(times[first], usual, -1) >= from - slack) &&
           !(open_after && isfinite(until) &&
             step_beside(times[end - 1], usual, 1) < until - slack);
}
