/* The open options as the flags of sample, preview and style. */
#ifndef KPI_VIEW_FLAGS_H
#define KPI_VIEW_FLAGS_H

#include "common/flag.h"
#include "view/kpi_view.h"

typedef struct {
    const char *text;
    char **items;
    bool is_set;
} view_flag_value;

/* By the options' places in their table. */
typedef struct {
    view_flag_value values[KPI_MAX_VIEW_OPTIONS];
} view_flags;

/* Stands for them in a command's groups, in place of a table. */
#define VIEW_FLAGS NULL

/* Describes the flags, counted from 0. False beyond the last. */
bool view_flag_at(size_t index, flag *described);

/* What was given for the flag of an option, such as "TIME_STEP". */
const view_flag_value *view_flag_of(const view_flags *flags, const char *option);

/* The flags that were given, as a new list of NAME=VALUE. */
char **view_flags_as_options(const view_flags *flags);

/* Passes on the view's warnings. NULL after a CE_Failure. */
kpi_view *view_flags_open(const char *path, char **options, kpi_view_use use);

#endif
