/* Splits text into records and cells. */
#ifndef KPI_INPUT_SPLIT_H
#define KPI_INPUT_SPLIT_H

#include "input/table/rows.h"

typedef enum {
    BLANKS_ANY,        /* each run of blanks ends a cell */
    BLANKS_SPARE_TIME, /* but for the one in "2024-03-01 10:00" */
    BLANKS_TWO         /* nor a single space beside a word */
} blank_rule;

typedef struct {
    char separator; /* ' ' for runs of spaces and tabs */
    blank_rule blanks;
} text_dialect;

/* Start from zeros and set the dialect. */
typedef struct {
    text_dialect dialect;
    table_cell *cells;
    size_t cell_capacity;
    char *text;
    size_t text_capacity;
} text_splitter;

typedef enum {
    SPLIT_ROW,
    SPLIT_NEEDS_MORE, /* the text ends within the record, or before it */
    SPLIT_OPEN_QUOTE,
    SPLIT_TOO_WIDE,
    SPLIT_NO_MEMORY /* the error is raised */
} split_result;

/* Where splitting stands in a text that ends with its only NUL. */
typedef struct {
    const char *at, *end;
    bool is_whole; /* no more text follows */
    int64_t line;
} text_cursor;

/* Moves the cursor only with SPLIT_ROW. A blank line is one empty cell. */
split_result split_record(text_splitter *splitter, text_cursor *cursor, table_row *row);
void split_free(text_splitter *splitter);

#endif
