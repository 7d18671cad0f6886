/* Rows of cells, and the sources that deliver them. */
#ifndef KPI_INPUT_ROWS_H
#define KPI_INPUT_ROWS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAX_COLUMNS 200000

typedef struct {
    const char *text; /* UTF-8, trimmed; NULL where the source holds a number */
    double number;    /* finite */
} table_cell;

typedef struct {
    const table_cell *cells;
    size_t count;
    int64_t number;  /* by which the user finds it: its line, row or feature */
    bool is_comment; /* it stood behind a #, which is taken off */
} table_row;

typedef enum {
    READ_ROW,
    READ_END,
    READ_FAILED
} read_result;

/* The first member of each kind of source. A row lasts until the next is read. */
typedef struct row_source row_source;
struct row_source {
    read_result (*next)(row_source *source, table_row *row);
    void (*close)(row_source *source);
    double done; /* the share that has been read, as far as it is known */
};

/* Copies of rows. Start from zeros. */
typedef struct {
    table_row *rows;
    size_t count, capacity;
    size_t comment_count, byte_count;
} row_list;

bool row_list_add(row_list *list, const table_row *row);
/* Whether it holds `wanted` rows besides comments, or fewer that are very long. */
bool row_list_is_full(const row_list *list, size_t wanted);
/* Adds rows until the list is full, which gives READ_ROW. */
read_result row_list_fill(row_list *list, row_source *source, size_t wanted);
void row_list_free(row_list *list);

/* The number of cells up to the last that is not empty, in a row of text. */
size_t row_filled_count(const table_row *row);

/* The first cell that is not empty, or NULL. */
const char *row_first_text(const table_row *row);

/* Empty for NaN, and a word for an infinity. */
table_cell cell_of_number(double number);

#endif
