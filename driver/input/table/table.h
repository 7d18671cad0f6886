/* Any input as named columns and a stream of rows, whose first ones can be looked at ahead. */
#ifndef KPI_INPUT_TABLE_H
#define KPI_INPUT_TABLE_H

#include "common/printable.h"
#include "common/report.h"
#include "input/base/input_types.h"
#include "input/parse/names.h"
#include "input/parse/number.h"
#include "input/table/rows.h"
#include "time/time_axis.h"

#define NO_COLUMN SIZE_MAX

typedef enum {
    COLUMN_OWN,
    COLUMN_GEOMETRY, /* geometry.x, geometry.y and geometry.z */
    COLUMN_BOUNDS,   /* CF's, of the time */
    COLUMN_PREAMBLE  /* a "key: value" line above the header, the same in each row */
} column_origin;

/* Counts over the first rows. A cell may be of several kinds. */
typedef struct {
    size_t filled; /* neither empty nor a marker of a gap */
    size_t numbers, wholes;
    size_t dates;       /* that can hardly be anything else */
    size_t maybe_dates; /* also years, serial days and the like */
    size_t clocks;      /* times of day */
    bool has_clock;     /* some date has a time of day */
    bool has_hours;     /* and not just a plain midnight */
    bool is_padded;     /* some number has leading zeros, as ids do */
    bool has_limits;    /* some number is a non-detect, such as <0.2 */
    unsigned marks;     /* what the numbers prove about points and commas; see number_evidence */
    double lowest, highest;
} column_profile;

typedef struct {
    char *name;
    char *units; /* NULL unless the source gives them apart from the name */
    column_origin origin;
    OGRFieldType type; /* OFTString where the source has no types */
    bool is_unnamed;
    bool is_in_feet; /* as its layout says */
    bool is_period;  /* by a layout: it says how long a time each reading stands for */
    name_meaning meaning;
    number_style style;
    column_profile profile;
    short_text formatted;
} table_column;

#define ANY_TIME_COLUMN SIZE_MAX

/* What a layout or a CF file says of the periods that its readings stand for. Columns count from 1.
 */
typedef struct {
    size_t time_column; /* that it is about; 0 if nothing is stated */
    kpi_stamp stamp;
    const char *length;      /* of every period, or NULL */
    size_t column;           /* of each row's length, or of its bounds as start/end; 0 for none */
    const char *cell_method; /* or NULL */
} table_periods;

/* "instant", "start" or "end". */
bool table_stamp_of(const char *text, kpi_stamp *stamp);
/* The seconds in an ISO 8601 duration, or in a word such as "hour"; those of a mean month or year.
 */
bool table_length_of(const char *text, double *seconds);

typedef struct input_table {
    char *path, *layer_name;
    const char *row_word; /* line, row or feature */
    table_column *columns;
    size_t column_count, column_capacity;
    OGRSpatialReferenceH crs; /* NULL if it has none */
    char **files;
    char *value_name;   /* the column of readings, where the source itself knows it */
    const char *layout; /* the name of the one that it is read by, or NULL */
    table_periods periods;
    char *lack;            /* the error to give if it lacks the variable and no other file has it */
    size_t flagged_count;  /* of the readings so far that the layout has made gaps */
    size_t presumed_count; /* of those that it says were not measured */
    int64_t
        data_as_header;    /* the row that serves as its header although it looks like data, or 0 */
    bool is_no_table;      /* its text could not be read as one, and does not mention -zfield */
    bool is_text;          /* so that numbers are as people typed them */
    bool has_types;        /* its columns have, so a string of digits is meant as one */
    bool is_code_page;     /* its names may be garbled */
    bool likely_commas;    /* semicolons go with decimal commas */
    bool has_other_shapes; /* its geometries are not points */
    bool takes_polygons, takes_lines; /* see shape_cell.h */
    bool keeps_empty_rows;            /* such as ",,", though not blank lines */
    reporter *report;
    size_t rows_read;

    row_source *source;
    row_list head; /* the first rows, before -where */
    bool head_is_all;
    size_t head_used;
    struct row_filter *filter; /* NULL, or with these two; see query.h */
    bool (*test_row)(struct input_table *table, bool *passes);
    void (*free_filter)(struct row_filter *filter);
    table_row row; /* the current one */
} input_table;

typedef enum {
    TABLE_OF_READINGS,
    TABLE_OF_STATIONS,
    TABLE_OF_POINTS
} table_purpose;

/* The name that the header of such a table must have, or NULL. */
static inline const char *table_wanted_field(table_purpose purpose, const input_options *options)
{
    return purpose == TABLE_OF_READINGS && !options->sql ? options->zfield : NULL;
}

void table_close(input_table *table);

read_result table_next(input_table *table);

/* A cell as text, which lasts until the next call for that column. */
const char *table_text(input_table *table, const table_row *row, size_t column);

/* "file.csv, line 12", for messages. */
typedef struct {
    char text[1200];
} table_place;

table_place table_place_of(const input_table *table);
#define HERE(table) table_place_of(table).text

typedef enum {
    CELL_NUMBER,
    CELL_GAP,
    CELL_OTHER,    /* text that the caller must judge */
    CELL_AMBIGUOUS /* the error is raised */
} cell_content;

/* Reads a cell of the current row; `value` is NaN unless it is a number. */
cell_content table_number(const input_table *table, size_t column, double *value);

/* In any letter case, with or without accents and units. NO_COLUMN if there is none, or several. */
size_t table_find(const input_table *table, const char *name);
/* As table_find, with an error that names the flag and lists the columns. */
bool table_require(const input_table *table, const char *flag_name, const char *name,
                   size_t *column);
name_list table_column_names(const input_table *table);
/* A sentence to follow those names where they may be garbled, else "". */
const char *table_encoding_hint(const input_table *table);

/* Whether `count` is most of the column's filled cells. */
static inline bool column_mostly(const table_column *column, size_t count)
{
    return 2 * count > column->profile.filled;
}

/* For the readers, each of which adds the table's columns and sets its source. */

/* NULL if there are too many, with the error raised. */
table_column *table_add_column(input_table *table, const char *name, column_origin origin);
/* The next row that is not in `head`. Reports progress, and fails if that cancels. */
read_result table_next_of_source(input_table *table, table_row *row);

#endif
