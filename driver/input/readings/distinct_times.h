/* The distinct times of an input. They are kept as text until all are known, since only the whole
 * column shows whether the day or the month comes first. */
#ifndef KPI_DISTINCT_TIMES_H
#define KPI_DISTINCT_TIMES_H

#include "common/gathering.h"
#include "input/base/dictionary.h"
#include "input/readings/fields.h"
#include "time/time_axis.h"
#include "time/time_zone.h"

#define MAX_TIME_TEXT 240

typedef struct {
    double time;  /* after timeline_resolve; NaN if it is not needed and unreadable */
    double again; /* the later instant of a time that comes twice as the clocks go back, else NaN */
    time_period period; /* NaN unless its row or its table states how long it is */
    int64_t row;        /* where the text first came; -1 for a name of a column or file */
    uint32_t origin;
    bool is_needed;
} timeline_entry;

typedef struct {
    dictionary texts;
    timeline_entry *entries;
    size_t capacity, limit;
    dictionary origins; /* "file.csv, line" */
    uint32_t origin;
    const char *format;
    const char *zone_name; /* -tz, or NULL */
    time_zone *zone;       /* of -tz or of the headings; NULL for UTC */
    bool clocks_change;
    excerpt local_heading; /* of times that are called local, or empty */
    bool day_of_year;

    bool has_periods; /* -stamp, a layout or CF's bounds say that the readings stand for periods */
    kpi_stamp stamp;  /* an instant also where there are only bounds */
    bool is_stamp_given, is_summed; /* by -stamp, and by -tagg */
    bool are_amounts;
    const char *cell_method;     /* or NULL */
    const table_periods *stated; /* of the table being read, where they apply */
} input_timeline;

/* Refuses more than `limit` distinct times. Can be freed whatever the result. */
bool timeline_start(input_timeline *timeline, const input_options *options, size_t limit);
void timeline_free(input_timeline *timeline);

/* Says where the times that follow come from. */
bool timeline_enter_table(input_timeline *timeline, const input_table *table,
                          const time_fields *fields);

/* Adds the time of the table's current row; NO_INDEX if the row has none. `last_part` is NULL, or
 * the month, day or hour that completes it. */
bool timeline_add_row(input_timeline *timeline, input_table *table, const time_fields *fields,
                      const char *last_part, uint32_t *index);
bool timeline_add_name(input_timeline *timeline, const char *text, uint32_t *index);

/* After timeline_resolve, finds or adds an instant. */
bool timeline_add_instant(input_timeline *timeline, double time, uint32_t *index);
/* After timeline_resolve, adds the later instant of an entry that has two. */
bool timeline_add_again(input_timeline *timeline, uint32_t entry, uint32_t *index);

/* Where the text first came, for messages. */
table_place timeline_place_of(const input_timeline *timeline, const timeline_entry *entry);

#endif
