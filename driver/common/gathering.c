/* How readings, or a covariate's bands, that stand for periods go into the steps of a model. */
#include "common/gathering.h"

#include <cpl_port.h>
#include <math.h>

static const struct {
    const char *name, *cell_method;
} gatherings[] = {[GATHER_MEAN] = {"mean", "mean"},
                  [GATHER_SUM] = {"sum", "sum"},
                  [GATHER_MIN] = {"min", "minimum"},
                  [GATHER_MAX] = {"max", "maximum"}};

bool gathering_of(const char *name, gathering *how)
{
    for (gathering each = GATHER_MEAN; each <= GATHER_MAX; each++) {
        if (EQUAL(name, gatherings[each].name) || EQUAL(name, gatherings[each].cell_method)) {
            *how = each;
            return true;
        }
    }
    return false;
}

const char *gathering_cell_method(gathering how)
{
    return gatherings[how].cell_method;
}

bool lengths_are_alike(double one, double other)
{
    return fmax(one, other) <= 1.125 * fmin(one, other);
}

static bool holds_middle(time_period outer, time_period inner)
{
    const double middle = (inner.start + inner.end) / 2;
    return middle >= outer.start && middle < outer.end;
}

period_overlap gathering_overlap(gathering how, time_period part, time_period step)
{
    const double length = part.end - part.start, step_length = step.end - step.start;
    if (lengths_are_alike(length, step_length))
        return holds_middle(step, part) ? (period_overlap){1, step_length} : (period_overlap){0};
    const double seconds = fmin(part.end, step.end) - fmax(part.start, step.start);
    const bool counts = how == GATHER_SUM || holds_middle(step, part) || holds_middle(part, step);
    return counts && seconds > 0 ? (period_overlap){seconds / length, seconds}
                                 : (period_overlap){0};
}
