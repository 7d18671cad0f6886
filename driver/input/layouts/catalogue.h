/* The layouts at hand in one call, and which of their forms a file has. */
#ifndef KPI_INPUT_CATALOGUE_H
#define KPI_INPUT_CATALOGUE_H

#include "input/layouts/layout.h"
#include "input/table/table.h"

/* The layouts that are compiled in: the text of each file in layouts/providers. */
typedef struct {
    const char *name, *text;
} provider_layout;

/* Ends with a NULL name. */
extern const provider_layout provider_layouts[];

typedef struct {
    input_layout *layouts; /* a user's own comes first */
    size_t count;
    const input_layout *asked;  /* by -layout, or NULL */
    const input_layout *passed; /* the first that fitted a file of readings, but was not used */
    const char *file;           /* of a user's own */
} layout_catalogue;

/* Empty under -layout none. Can be freed whatever the result. */
bool catalogue_open(layout_catalogue *catalogue, const char *asked);
void catalogue_free(layout_catalogue *catalogue);

/* The form by which to read a file that starts with this text, and the lines above its table.
 * Finding none is an error only for readings under -layout. */
bool catalogue_choose(layout_catalogue *catalogue, const input_table *table, const char *text,
                      table_purpose purpose, const input_options *options, layout_form *form,
                      int64_t *lines_above);

/* Whether a line has all the names that the form's key `header` lists. */
bool catalogue_is_header(layout_form form, const char *line, size_t length);

/* Whether the layout that is asked for, or else any, wants this member of a folder or archive. */
bool catalogue_wants_member(const layout_catalogue *catalogue, const char *name);

#endif
