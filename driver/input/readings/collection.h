/* The readings of all files, as they are gathered row by row and then put in order. */
#ifndef KPI_INPUT_COLLECTION_H
#define KPI_INPUT_COLLECTION_H

#include "common/isotime.h"
#include "input/readings/distinct_times.h"
#include "input/readings/join.h"
#include "input/readings/values.h"

typedef struct {
    uint32_t site;
    uint32_t time; /* in the timeline; 0 if there is no time */
    double value;
} reading_record;

typedef struct {
    size_t count;
    table_place first;
} skipped_readings;

typedef struct {
    const input_options *options;
    input_report *report;
    CSLConstList paths, labels;
    const char *label; /* of the table being read; see source_list */
    size_t path_count;
    char *id_field;         /* -idfield, up to its = */
    isotime_duration tstep; /* zeros without -tstep */

    coordinate_frame frame;
    site_list sites;
    station_join *join; /* NULL without -stations */
    input_timeline timeline;
    value_reader values;

    reading_record *records;
    size_t record_count, record_capacity;
    size_t row_count;
    skipped_readings without_position, without_time;
    char *timed_path, *timeless_path; /* the first file of each kind */
    char *name, *units;
    bool has_spare_columns; /* some table has more than is read */
    char *variable;         /* that the first row says it measures */
    char *mixture;          /* the message for rows that say otherwise */
} reading_collection;

/* Reads the rows of an open table. `progress` covers this table alone. */
bool collection_add_table(reading_collection *collection, input_table *table,
                          GDALProgressFunc progress, void *progress_data);

/* Fills in the times of `readings`, and gives the step of each entry of the timeline. */
bool collection_find_steps(reading_collection *collection, input_readings *readings,
                           uint32_t **steps);

/* Fills in the values of `readings`, whose stations and times are known. Spends the records. */
bool collection_fill_values(reading_collection *collection, const uint32_t *steps,
                            input_readings *readings);

#endif
