/* A series' steps, and the one rule for their length, their periods and their gaps. */
#ifndef KPI_TIME_AXIS_H
#define KPI_TIME_AXIS_H

#include "time/time_zone.h"

#include <stdbool.h>
#include <stddef.h>

/* What a time marks. */
typedef enum {
    KPI_STAMP_INSTANT = 0,
    KPI_STAMP_START,
    KPI_STAMP_END
} kpi_stamp;

/* The lower median of the intervals between rising times; 0 with fewer than two. */
double kpi_usual_interval(const double *times, size_t count);

/* The time `steps` steps later, or earlier. A `length` of about whole months or whole days follows
 * the calendar and the zone's clocks. Months may be dated by their first day or by their last. */
double kpi_step_beside(double time, double length, double steps, const time_zone *zone);

/* The period [start, end) of each of two or more rising times, which mark its start or its end.
 * A period reaches to the neighbouring time. Where that is too far for the sampling interval on
 * both sides, readings are missing, and the period has the length of those near it. */
void kpi_infer_periods(const double *stamps, size_t count, kpi_stamp stamp, const time_zone *zone,
                       double *starts, double *ends);

/* Whether start <= stamp <= end and start < end for each step, and no two periods overlap. */
bool kpi_periods_are_valid(const double *stamps, const double *starts, const double *ends,
                           size_t count);

/* It borrows all that it points to. */
typedef struct {
    size_t count;
    const double *stamps;        /* rising */
    const double *starts, *ends; /* NULL for instants */
    const time_zone *zone;
    double usual;  /* kpi_usual_interval() */
    double jitter; /* how far an instant strays from where the one before would put it */
} kpi_time_axis;

kpi_time_axis kpi_time_axis_of(const double *stamps, const double *starts, const double *ends,
                               size_t count, const time_zone *zone);

/* The steps from `first` up to `end`. */
typedef struct {
    size_t first, end;
} kpi_step_run;

/* The instants within from <= t < until, or the periods that overlap it. */
kpi_step_run kpi_steps_in(const kpi_time_axis *axis, double from, double until);

/* The share of one of those that lies within it; 1 for an instant. */
double kpi_step_share(const kpi_time_axis *axis, size_t step, double from, double until);

/* The step with that stamp, or else the one whose period holds `time`, or else the count. */
size_t kpi_step_at(const kpi_time_axis *axis, double time);

/* Whether steps are missing between this one and the next. */
bool kpi_gap_follows(const kpi_time_axis *axis, size_t step);

typedef struct {
    double share;         /* of the time that periods cover, or of the instants that are there */
    double missing;       /* steps; exactly 0 if there are all */
    double first_missing; /* when */
} kpi_completeness;

/* Of from <= t < until. An infinite end stands for the axis's own. */
kpi_completeness kpi_completeness_of(const kpi_time_axis *axis, double from, double until);

#endif
