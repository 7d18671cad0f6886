/* A layout: the text that states what guessing cannot know about a provider's files. It has a
 * form for each kind of file. docs/layouts.md explains the keys. */
#ifndef KPI_INPUT_LAYOUT_H
#define KPI_INPUT_LAYOUT_H

#include <cpl_port.h>
#include <stdbool.h>

typedef enum {
    KEY_HEADER,
    KEY_MATCH,
    KEY_SHOWS,
    KEY_MEMBERS,
    KEY_SEPARATOR,
    KEY_COLUMNS,
    KEY_REPEAT,
    KEY_REPEATED,
    KEY_SKIP,
    KEY_PREFIX,
    KEY_ID,
    KEY_X,
    KEY_Y,
    KEY_CRS,
    KEY_FEET,
    KEY_TIME,
    KEY_TFORMAT,
    KEY_ZONE,
    KEY_ZONES,

    KEY_VARIABLE,
    KEY_VARIABLES,
    KEY_VALUE, /* those from here on may differ between variables */
    KEY_STAMP,
    KEY_PERIOD,
    KEY_METHOD,
    KEY_EXCEPT,
    KEY_AMONG,
    KEY_UNITS,
    KEY_DIVIDE,
    KEY_CARRY,
    KEY_GAPS,
    KEY_ZEROS,
    KEY_FLAG,
    KEY_BAD,
    KEY_PRESUMED,
    KEY_ONLY,
    KEY_UNASKED,
    KEY_COUNT
} layout_key;

typedef struct {
    layout_key key;
    size_t form;      /* counted from 1; 0 for all forms of readings */
    char **variables; /* patterns of those that it is about; NULL for all */
    char *text;
    char **items; /* the text, cut at its commas */
    int line;
} layout_rule;

#define MAX_FORMS 32
#define MAX_AMONG 8

typedef struct {
    char *name;
    layout_rule *rules;
    size_t rule_count, rule_capacity;
    size_t form_count;
    bool lists_stations[MAX_FORMS + 1];
} input_layout;

typedef struct {
    const input_layout *layout; /* NULL for none */
    size_t number;
} layout_form;

/* `name` is for messages. Can be freed whatever the result. */
bool layout_parse(input_layout *layout, const char *name, const char *text);
void layout_free(input_layout *layout);

/* Of the last rule that applies; NULL if there is none or it is empty. `variable` may be NULL. */
const char *layout_text(layout_form form, layout_key key, const char *variable);
CSLConstList layout_items(layout_form form, layout_key key, const char *variable);
/* Whether the form has the key for all variables, if only to leave it empty. */
bool layout_has_rule(layout_form form, layout_key key);

/* An item of `columns`: "LAT 13-20", "FLAG 27", or just a name, whose `first` is then 0. */
typedef struct {
    size_t name_length;
    size_t first, last; /* counted from 1 */
} layout_span;

layout_span layout_span_of(const char *item);

/* '\t', ' ' or the character itself; NUL if the form names none. */
char layout_separator(layout_form form);

#endif
