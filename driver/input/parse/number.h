/* Numbers as people write them, correctly rounded, and the words that stand for none. */
#ifndef KPI_INPUT_NUMBER_H
#define KPI_INPUT_NUMBER_H

#include <stdbool.h>

typedef enum {
    MARK_DECIMAL,
    MARK_THOUSANDS,
    MARK_UNKNOWN
} mark_meaning;

/* What the mark means in 1.234 and in 1,234. Every other number speaks for itself. */
typedef struct {
    mark_meaning point, comma;
} number_style;

#define ANY_NUMBER_STYLE ((number_style){MARK_DECIMAL, MARK_DECIMAL})

typedef enum {
    NUMBER_OK,
    NUMBER_AMBIGUOUS,
    NUMBER_INVALID
} number_status;

/* The value is finite. */
number_status number_parse(const char *text, number_style style, double *value);

/* Whether the text is a footnote's mark, which may follow a number: 11.5* is 11.5. */
bool number_is_mark(const char *text);

enum {
    SHOWS_DECIMAL_POINT = 1,
    SHOWS_DECIMAL_COMMA = 2,
    SHOWS_THOUSANDS_POINT = 4,
    SHOWS_THOUSANDS_COMMA = 8
};

/* What this text proves about the marks; 0 if it is no number. */
unsigned number_evidence(const char *text);

/* From the evidence of a column and that of its whole table. */
number_style number_style_from(unsigned column, unsigned table);

/* Empty, or a well-known marker such as NA, M or ---. */
bool number_is_missing(const char *text);

/* Whether this is among the numbers that stand for "missing" somewhere, such as -9999. */
bool number_is_code(double value);

#endif
