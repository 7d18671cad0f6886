/* The readings of all files, as they are gathered row by row and then put in order. */
#ifndef KPI_INPUT_COLLECTION_H
#define KPI_INPUT_COLLECTION_H

#include "common/gathering.h"
#include "input/readings/distinct_times.h"
#include "input/readings/join.h"
#include "input/readings/labels.h"
#include "input/readings/values.h"
#include "time/isotime.h"

typedef struct {
    size_t count;
    table_place first;
} skipped_readings;

typedef struct {
    OGRGeometryH shape; /* a line string */
    uint32_t time;
    double value; /* NaN where its Z gives it */
    bool is_border;
} valued_line;

typedef struct {
    valued_line *items;
    size_t count, capacity;
} line_list;

typedef struct {
    const input_options *options;
    reporter *report;
    CSLConstList paths, labels;
    const char *label; /* of the table being read; see source_list */
    size_t path_count;
    char *id_field;         /* -idfield, up to its = */
    isotime_duration tstep; /* zeros without -tstep */
    gathering tagg;

    coordinate_frame frame;
    site_list sites;
    station_join *join; /* NULL without -stations */
    input_timeline timeline;
    value_reader values;
    covariate_columns covariates;

    record_list records;
    line_list lines;
    size_t shed_at,
        shed_count; /* the records at which to look for distant sites, and those dropped */
    size_t row_count, reading_count;
    skipped_readings without_position, without_time;
    char *timed_path, *timeless_path; /* the first file of each kind */
    char *name, *units;
    bool has_spare_columns; /* some table has more than is read */
    label_watch labels_seen;
} reading_collection;

/* Marks anew the entries of the timeline that some reading has. */
void collection_find_needed_times(reading_collection *collection);

/* Refuses to average values that are of several variables. */
bool collection_check_averaging(reading_collection *collection);

/* The error that says why there is no reading. */
bool collection_refuse_no_readings(const reading_collection *collection);

/* The error where gathering has left no value. */
bool collection_refuse_nothing_gathered(const input_options *options);

/* The rows that were skipped, and what the columns that are not read show. */
void collection_log_rows(const reading_collection *collection);

/* The first line of the log. `source_word` is "file" or "layer". */
void collection_log_totals(const reading_collection *collection, const char *source_word,
                           const input_readings *readings);

#endif
