/* The open options as a caller gave them, and messages in that caller's own spelling. */
#ifndef KPI_OPEN_OPTIONS_H
#define KPI_OPEN_OPTIONS_H

#include "base/status.h"
#include "view/text_list.h"

typedef const char *const *option_list; /* NAME=VALUE, ..., NULL; or NULL */

typedef struct {
    option_list options;
    bool by_flags; /* the caller is a command, whose user wrote -tstep for TIME_STEP */
    text_list *warnings;
    kpi_error *error;
} view_request;

/* In these formats an option's name stands in braces: "add {TIME}=%s" gives "add TIME=2024" or
 * "add -time 2024". The arguments stay as they are. */
void view_refuse(const view_request *asked, const char *format, ...) KPI_PRINTF(2, 3);
void view_warn(const view_request *asked, const char *format, ...) KPI_PRINTF(2, 3);

#define REFUSE(asked, ...) (view_refuse(asked, __VA_ARGS__), KPI_ERR_ARGUMENT)

/* A long value is cut, so that the remedy fits. */
#define REFUSE_VALUE(asked, name, reason)                                                          \
    REFUSE(asked, "{" name "}=%.200s " reason, option_value((asked)->options, name))

/* NULL if it is not given. */
const char *option_value(option_list options, const char *name);

/* Names and keywords are the same in either case. */
bool option_word_is(const char *text, const char *word);

/* The value's place among the option's choices in the table, from 1; 0 if it is not given. */
kpi_status option_read_choice(const view_request *asked, const char *name, int *place);

/* `flag` is true unless the option says otherwise. */
kpi_status option_read_flag(const view_request *asked, const char *name, bool *flag);

/* How many there are; 0 unless the text is at most `most` finite numbers, with commas between. */
int option_read_numbers(const char *text, double *numbers, int most);

void option_warn_of_unknown(const view_request *asked);

/* In a list of name=path items, as COVARIATES is. The first is 0 where no name stands. A comma
 * that no name follows is part of a path. */
size_t option_item_name_length(const char *item);
size_t option_item_path_length(const char *path);

#endif
