/* ISO 8601 times and durations, free of the locale and the time zone. Times are seconds since
 * 1970-01-01T00:00:00Z, in the proleptic Gregorian calendar, for the years 1 to 9999. */
#ifndef KPI_ISOTIME_H
#define KPI_ISOTIME_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ISOTIME_SIZE 40

typedef struct {
    int32_t months; /* calendar months, whose length varies */
    double seconds;
} isotime_duration;

typedef struct {
    int year, month, day;
} isotime_date;

/* The midnight that starts a day; false if the calendar lacks that day. */
bool isotime_from_date(isotime_date date, double *time);

/* The day that holds `time`; beyond the years 1 to 9999, their first or last day. */
isotime_date isotime_to_date(double time);

/* Reads "Z", "+08", "-0330" or "+05:30" as seconds east of UTC. Returns what follows, or NULL. */
const char *isotime_read_offset(const char *text, double *offset);

/* From "2024" to "2024-03-01T12:30:15.5+08:00", also by the week or the day of the year. A time
 * without an offset is UTC. */
bool isotime_parse(const char *text, double *time);

/* Also gives the offset, or NaN where the text has none. */
bool isotime_parse_zoned(const char *text, double *time, double *offset);

/* "2024-03-01T04:30:15Z", with milliseconds only where there are some. */
void isotime_format(double time, char text[ISOTIME_SIZE]);

/* Positive durations only: "PT10M", "P1DT12H", "P1M", "P2W". */
bool isotime_parse_duration(const char *text, isotime_duration *duration);

/* `time` plus `count` durations, in UTC's calendar. A day that the month lacks becomes its last.
 * Months that lead beyond the years 1 to 9999 give an infinite time. */
double isotime_add(double time, isotime_duration duration, int64_t count);

#ifdef __cplusplus
}
#endif
#endif
