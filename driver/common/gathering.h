/* How readings, or a covariate's bands, that stand for periods go into the steps of a model. */
#ifndef KPI_GATHERING_H
#define KPI_GATHERING_H

#include <stdbool.h>

typedef enum {
    GATHER_MEAN,
    GATHER_SUM,
    GATHER_MIN,
    GATHER_MAX
} gathering;

/* "mean", "sum", "min" or "max". False for another name. */
bool gathering_of(const char *name, gathering *how);

/* As CF's cell_methods spell it. */
const char *gathering_cell_method(gathering how);

/* From `start` up to `end`. */
typedef struct {
    double start, end;
} time_period;

/* Whether two lengths are of one unit: days differ by up to 9%, and months by 11%. */
bool lengths_are_alike(double one, double other);

typedef struct {
    double share;   /* of the part that belongs to the step; 0 if none does */
    double seconds; /* of the step that it covers */
} period_overlap;

/* A part as long as the step, such as a day on another clock, goes whole to the step that holds its
 * middle. Any other part is divided by its overlap; but a mean, a minimum and a maximum leave out
 * what only grazes the step. */
period_overlap gathering_overlap(gathering how, time_period part, time_period step);

#endif
