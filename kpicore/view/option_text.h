/* Which open options there are, and how their values are refused. */
#ifndef KPI_OPTION_TEXT_H
#define KPI_OPTION_TEXT_H

#include "base/status.h"
#include "view/text_list.h"

#define REFUSE(error, ...) KPI_FAIL(error, KPI_ERR_ARGUMENT, __VA_ARGS__)

/* A long value is cut, so that the remedy fits. */
#define REFUSE_VALUE(error, name, value, reason) REFUSE(error, "%s=%.200s %s", name, value, reason)

typedef const char *const *option_list; /* NAME=VALUE, ..., NULL; or NULL */

extern const char option_list_xml[];

/* NULL if it is not given. */
const char *option_value(option_list options, const char *name);

/* Names and keywords are the same in either case. */
bool option_word_is(const char *text, const char *word);

/* `flag` is true unless the option says otherwise. */
kpi_status option_read_flag(option_list options, const char *name, bool *flag, kpi_error *error);

/* Adds a line to `warnings` for each name that is not in the list. */
void option_warn_of_unknown(option_list options, text_list *warnings);

/* In a list of name=path items, as COVARIATES is. The first is 0 where no name stands. A comma
 * that no name follows is part of a path. */
size_t option_item_name_length(const char *item);
size_t option_item_path_length(const char *path);

#endif
