/* The columns that are not read but may say something about the readings: that they are of several
 * variables, or that some are doubtful. */
#ifndef KPI_INPUT_LABELS_H
#define KPI_INPUT_LABELS_H

#include "input/base/dictionary.h"
#include "input/readings/records.h"
#include "input/table/table.h"

#define MAX_LABEL_COLUMNS 15
#define MARKS_COUNTED 6

typedef struct {
    reading_record record;
    uint32_t label;
} labelled_record;

typedef struct {
    char *name, *path;
    size_t column;                                      /* in the table being read, or NO_COLUMN */
    bool names_variables, tells_quality, holds_numbers; /* the first two by its name */
    bool is_period;
    dictionary labels;
    size_t counts[MARKS_COUNTED]; /* of the first labels */
    labelled_record *sample;      /* all records of some pairs of a site and a time */
    size_t sample_count, sample_capacity;
    unsigned thinning; /* the sample has one pair in 2 to this power */
} label_column;

/* Start from zeros. */
typedef struct {
    label_column columns[MAX_LABEL_COLUMNS];
    size_t count;
} label_watch;

void labels_free(label_watch *watch);

/* Forgets the columns of the last table. */
void labels_enter_table(label_watch *watch);
/* Watches a column that is not otherwise read, if it may be of either kind. */
void labels_consider(label_watch *watch, input_table *table, size_t column, const char *variable);

/* Takes in a reading of the table's current row. */
bool labels_add(label_watch *watch, input_table *table, reading_record record);

/* To be called before different values are averaged. Refuses if they are of several variables.
 * `spread` is the standard deviation of all readings; with NaN, only the columns' names count. */
bool labels_check_averaging(label_watch *watch, double spread);

void labels_report(const label_watch *watch, reporter *report);

#endif
