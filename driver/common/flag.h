/* Describes a command-line flag, for both the parser and --help. */
#ifndef KPI_FLAG_H
#define KPI_FLAG_H

#include <stddef.h>

/* With the type of the member that receives the value. */
typedef enum {
    FLAG_SWITCH, /* bool */
    FLAG_TEXT,   /* const char *, NULL if not given */
    FLAG_LIST,   /* char **, a string list that grows with each use */
    FLAG_NUMBER, /* double, NaN if not given */
    FLAG_PAIR,   /* double[2] */
    FLAG_QUAD    /* double[4] */
} flag_kind;

/* A table of flags ends with a NULL name. */
typedef struct {
    const char *name; /* without dashes */
    flag_kind kind;
    size_t offset; /* of the member in the table's options struct */
    const char *placeholder;
    const char *help;
} flag;

#endif
