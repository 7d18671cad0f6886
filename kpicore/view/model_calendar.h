/* Adds durations in the calendar in which a model's days and months begin. */
#ifndef KPI_MODEL_CALENDAR_H
#define KPI_MODEL_CALENDAR_H

#include "time/isotime.h"
#include "time/time_zone.h"

#include <kpi.h>

/* Times are written to the millisecond, so a band's description must select that band again. */
#define SHORTEST_STEP 1e-3
#define TIME_TOLERANCE (SHORTEST_STEP / 2)

typedef struct {
    const kpi_info *model;
    time_zone *zone; /* may be NULL */
    double offset;   /* seconds east of UTC, beside the zone's */
    bool is_monthly; /* each step is the start of a month, but for summer time */
} model_calendar;

/* It snaps to the times of `steps`, which it borrows. The caller closes its zone. False, and UTC,
 * where the model names a zone that is unknown here. */
bool model_calendar_of(const kpi_model *model, const kpi_info *steps, model_calendar *calendar);

/* The calendar to count in from a time written with `offset` (NaN for none): the model's own if
 * one of its days starts then, or else that of the offset. */
model_calendar model_calendar_from(const model_calendar *own, double time, double offset);

/* `time` plus `count` durations. Whole days follow summer time. What all but meets one of the
 * model's steps becomes that step. */
double model_calendar_add(const model_calendar *calendar, double time, isotime_duration duration,
                          int64_t count);

double model_calendar_offset(const model_calendar *calendar, double time);

/* The start of the month, or of the year, that holds `time`. */
double model_calendar_floor(const model_calendar *calendar, double time, bool to_year);

/* Which month of the year, or else hour of the day, holds `time`, from 0; and its start and end. */
int model_calendar_phase(const model_calendar *calendar, double time, bool of_months,
                         double period[2]);

/* The model's step within `tolerance` of `time`, or else `time`. */
double model_step_near(const kpi_info *model, double time, double tolerance);

/* How many of the model's steps come before `time`. */
size_t model_steps_before(const kpi_info *model, double time);

#endif
