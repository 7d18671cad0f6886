/* Tells readings from gaps, and notices a code for "missing" that nobody declared. */
#ifndef KPI_INPUT_VALUES_H
#define KPI_INPUT_VALUES_H

#include "input/table/table.h"

#define MAX_CANDIDATES 16

typedef struct {
    double code;
    size_t count;
    table_place first;
} nodata_candidate;

typedef struct {
    char **texts;
    double *numbers; /* of the texts that are numbers */
    size_t number_count;
} code_list;

typedef struct {
    code_list gaps, zeros; /* -srcnodata and -srczero */
    bool trusts_all;       /* -srcnodata none */
    bool blank_is_zero;    /* -srczero has an empty item */
    bool are_directions;
    double increase, factor;
    double below_share; /* of the limit in <0.2; NaN without -below */

    size_t gap_count, below_count, marked_count, blank_count;
    char **markers, **odd_words; /* the first few texts that were taken as gaps */
    double lowest, highest;      /* of the readings that are no candidates */
    nodata_candidate candidates[MAX_CANDIDATES];
    size_t candidate_count;
    size_t reading_count, zero_count, negative_count, minus_one_count;
} value_reader;

/* Can be freed whatever the result. */
bool values_start(value_reader *reader, const input_options *options);
void values_free(value_reader *reader);

/* A cell of the table's current row, as the table has it; NaN for a gap. */
bool values_read(value_reader *reader, const input_table *table, size_t column, double *value);

/* Whether -srcnodata lists the number, or the text where `value` is NaN. */
bool values_is_gap_code(const value_reader *reader, const char *text, double value);

/* Takes a reading into the search for codes, then applies -z_increase and -z_multiply. */
bool values_accept(value_reader *reader, const input_table *table, double *value);

/* Refuses a code that stands apart from the readings, and reports the gaps. */
bool values_finish(const value_reader *reader, reporter *report);

#endif
