/* Reads the texts of an input's times, and their periods, under the rules that suit them all. */
#ifndef KPI_INPUT_TIME_READING_H
#define KPI_INPUT_TIME_READING_H

#include "input/readings/distinct_times.h"

/* Only the texts that are marked as needed can fail. */
bool timeline_resolve(input_timeline *timeline, reporter *report);

/* The period of this length that a time starts or ends. */
time_period timeline_period_beside(double time, double length, bool is_end, const time_zone *zone);

#endif
