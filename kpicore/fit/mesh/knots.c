/* Inserts knots until every key has a span of its own, and lays the grid lines. */
#include "fit/mesh/knots.h"

#include "base/order.h"
#include "base/status.h"
#include "fit/mesh/planar.h"

static const double WIDEST_LINE_GAP = 0.5; /* in spans */
static const double NARROWEST_SPAN = 1e-9;
/* Widths are powers of two apart, so this lets 2 pass and stops 4, whatever the rounding. */
static const double WIDTH_RATIO = 3;

static int by_curve(const void *left, const void *right)
{
    const kpi_curve_key *a = left, *b = right;
    if (a->curve != b->curve)
        return a->curve < b->curve ? -1 : 1;
    return kpi_by_number(&a->parameter, &b->parameter);
}

size_t kpi_curve_keys_sort(kpi_curve_key *keys, size_t count)
{
    size_t kept = 0;
    qsort(keys, count, sizeof *keys, by_curve);
    for (size_t i = 0; i < count; i++)
        if (!kept || by_curve(&keys[kept - 1], &keys[i]))
            keys[kept++] = keys[i];
    return kept;
}

/* A parameter as a number of spans from 0, and back. */
static double in_spans(const kpi_knots *knots, double parameter)
{
    const size_t span = kpi_span(knots, parameter);
    return (double)span + (parameter - knots->knots[span + 3]) / kpi_span_length(knots, span);
}

static double from_spans(const kpi_knots *knots, double position)
{
    const size_t span = (size_t)position;
    return knots->knots[span + 3] + (position - (double)span) * kpi_span_length(knots, span);
}

static void mark_crowded(const kpi_knots *knots, const kpi_curve_key *keys, size_t count,
                         bool *halve)
{
    for (size_t i = 1; i < count; i++) {
        if (keys[i - 1].curve != keys[i].curve)
            continue;
        const double from = keys[i - 1].parameter, to = keys[i].parameter;
        const size_t first = kpi_span(knots, from), second = kpi_span(knots, to);
        const bool later_is_wider =
            kpi_span_length(knots, second) > 1.5 * kpi_span_length(knots, first);
        if (in_spans(knots, to) - in_spans(knots, from) < KPI_LEAST_KEY_GAP)
            halve[later_is_wider ? second : first] = true;
    }
}

/* A steep curve needs a few narrow spans to level off in. */
static void mark_abrupt(const kpi_knots *knots, bool *halve)
{
    for (size_t span = 1; span + 3 < knots->count; span++) {
        halve[span] |=
            kpi_span_length(knots, span) > WIDTH_RATIO * kpi_span_length(knots, span - 1);
        halve[span - 1] |=
            kpi_span_length(knots, span - 1) > WIDTH_RATIO * kpi_span_length(knots, span);
    }
}

/* In place, from the end. False if a span is too narrow for it. */
static bool halve_marked(kpi_knots *knots, const bool *halve, size_t added)
{
    size_t target = knots->count + added + 3;
    double end = 1;
    for (int i = 0; i < 3; i++)
        knots->knots[target--] = 1;
    for (size_t span = knots->count - 3; span-- > 0;) {
        const double start = knots->knots[span + 3];
        if (halve[span] && end - start < NARROWEST_SPAN)
            return false;
        knots->knots[target--] = end;
        if (halve[span])
            knots->knots[target--] = (start + end) / 2;
        end = start;
    }
    knots->count += added;
    return true;
}

kpi_status kpi_knots_separate(size_t spans, size_t across, const kpi_curve_key *keys,
                              size_t key_count, kpi_knots *knots, kpi_error *error)
{
    *knots = (kpi_knots){spans + 3, KPI_NEW(double, KPI_MAX_MESH_SIDE + 4)};
    if (!knots->knots)
        return KPI_NO_MEMORY(error);
    for (size_t i = 1; i <= spans + 3; i++)
        knots->knots[i + 3] = fmin((double)i / (double)spans, 1);
    for (;;) {
        bool halve[KPI_MAX_MESH_SIDE] = {false};
        size_t added = 0;
        mark_crowded(knots, keys, key_count, halve);
        mark_abrupt(knots, halve);
        for (size_t span = 0; span + 3 < knots->count; span++)
            added += halve[span];
        if (!added)
            return KPI_OK;
        if (!kpi_net_fits(knots->count + added, across) || !halve_marked(knots, halve, added))
            return KPI_FAIL_OVER(
                error, KPI_ERR_LIMIT, "method=patch",
                "the stations are too tightly clustered for the mesh method, which has "
                "at most %d control points a side and %d a step" KPI_USE_PATCH,
                KPI_MAX_MESH_SIDE, KPI_MAX_MESH_NET);
    }
}

size_t kpi_grid_lines(const kpi_knots *knots, const double *parameters, size_t count, double *lines)
{
    size_t line = 0;
    lines[line++] = parameters[0];
    for (size_t i = 1; i < count; i++) {
        const double from = in_spans(knots, parameters[i - 1]);
        const double gap = in_spans(knots, parameters[i]) - from;
        const int parts = (int)ceil(gap / WIDEST_LINE_GAP);
        for (int part = 1; part < parts; part++)
            lines[line++] = from_spans(knots, from + gap * part / parts);
        lines[line++] = parameters[i];
    }
    return line;
}
