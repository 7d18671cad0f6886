/* Finds the steps around an instant, and their weights. */
#include "model/time_spline.h"

#include "base/order.h"

static size_t interval_of(const double *times, size_t count, double time)
{
    const size_t next = kpi_count_below(times + 1, count - 2, time) + 1;
    return next + 1 < count && times[next] == time ? next : next - 1;
}

static bool is_outage(const double *times, size_t count, size_t k)
{
    const double length = times[k + 1] - times[k];
    return (k > 0 && length > KPI_OUTAGE_RATIO * (times[k] - times[k - 1])) ||
           (k + 2 < count && length > KPI_OUTAGE_RATIO * (times[k + 2] - times[k + 1]));
}

/* The steps around interval k, as far as the reach or an outage. */
static void choose_steps(const double *times, size_t count, size_t k, kpi_blend *blend)
{
    size_t first = k, last = k + 1;
    if (!is_outage(times, count, k)) {
        while (first > 0 && k - first + 1 < KPI_TIME_REACH && !is_outage(times, count, first - 1))
            first--;
        while (last + 1 < count && last - k < KPI_TIME_REACH && !is_outage(times, count, last))
            last++;
    }
    blend->first = first;
    blend->count = last - first + 1;
}

/* Adds `amount` times the change of slope at step i. */
static void add_bend(const double *times, size_t i, double amount, double *weights)
{
    const double before = amount / (times[i] - times[i - 1]);
    const double after = amount / (times[i + 1] - times[i]);
    weights[i - 1] += before;
    weights[i] -= before + after;
    weights[i + 1] += after;
}

/* The natural spline's second derivatives solve a symmetric tridiagonal system whose right side is
 * the changes of slope. One solve with their `shares` in the result gives each step's weight. */
static void add_curvature(const double *times, size_t count, double *shares, double *weights)
{
    double pivots[2 * KPI_TIME_REACH];
    for (size_t i = 1; i + 1 < count; i++) {
        pivots[i] = (times[i + 1] - times[i - 1]) / 3;
        if (i > 1) {
            const double link = (times[i] - times[i - 1]) / 6, factor = link / pivots[i - 1];
            pivots[i] -= factor * link;
            shares[i] -= factor * shares[i - 1];
        }
    }
    double later = 0;
    for (size_t i = count - 2; i >= 1; i--) {
        later = (shares[i] - later * (times[i + 1] - times[i]) / 6) / pivots[i];
        add_bend(times, i, later, weights);
    }
}

void kpi_blend_at(const double *times, size_t count, double time, kpi_blend_kind kind,
                  kpi_blend *blend)
{
    const bool rate = kind == KPI_BLEND_RATE || kind == KPI_BLEND_LINEAR_RATE;
    const size_t k = count > 1 ? interval_of(times, count, time) : 0;
    if (count == 1 || (!rate && (time == times[k] || time == times[k + 1]))) {
        blend->first = count > 1 && time == times[k + 1] ? k + 1 : k;
        blend->count = 1;
        blend->selection = NULL;
        blend->weights[0] = rate ? 0 : 1;
        return;
    }
    *blend = (kpi_blend){.first = k, .count = 2};
    if (kind == KPI_BLEND_VALUE || kind == KPI_BLEND_RATE)
        choose_steps(times, count, k, blend);

    const size_t left = k - blend->first;
    const double length = times[k + 1] - times[k];
    const double b = (time - times[k]) / length, a = 1 - b;
    double shares[2 * KPI_TIME_REACH] = {0};
    blend->weights[left] = rate ? -1 / length : a;
    blend->weights[left + 1] = rate ? 1 / length : b;
    shares[left] = length / 6 * (rate ? 1 - 3 * a * a : (a * a - 1) * a * length);
    shares[left + 1] = length / 6 * (rate ? 3 * b * b - 1 : (b * b - 1) * b * length);

    times += blend->first;
    if (blend->count == 3) /* a parabola has one second derivative throughout */
        add_bend(times, 1, 2 * (shares[left] + shares[left + 1]) / (times[2] - times[0]),
                 blend->weights);
    else if (blend->count > 3)
        add_curvature(times, blend->count, shares, blend->weights);
}
