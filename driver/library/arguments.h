/* Parses a command's arguments, and prints its help, from its tables of flags. */
#ifndef KPI_ARGUMENTS_H
#define KPI_ARGUMENTS_H

#include "library/command.h"

/* `options` and `call` come zeroed, and need arguments_free() whatever the result. */
bool arguments_parse(const command *verb, char **arguments, void *options, invocation *call);
void arguments_free(const command *verb, void *options, invocation *call);
void arguments_print_help(const command *verb);

/* Whether `argument` is this flag, with one dash or two. */
bool arguments_is_flag(const char *argument, const char *name);

/* A finite number with nothing after it, whatever the locale. */
bool arguments_parse_number(const char *text, double *number);

#endif
