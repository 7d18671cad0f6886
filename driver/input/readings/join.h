/* The table given with -stations, and the join of ids to it. */
#ifndef KPI_INPUT_JOIN_H
#define KPI_INPUT_JOIN_H

#include "input/layouts/catalogue.h"
#include "input/readings/covariates.h"
#include "input/readings/id_index.h"

typedef struct {
    input_table table;
    position_fields fields;
    covariate_columns *covariates;
    size_t key; /* the column of ids; NO_COLUMN until it is named or chosen */
    id_index index;
    uint32_t *row_sites; /* NO_INDEX without a position, SEVERAL_ROWS with two */

    dictionary asked; /* the ids that readings have had */
    uint32_t *answers;
    size_t answer_capacity;
    name_list unmatched;
} station_join;

/* -idfield up to its =, or NULL. Free it. */
char *join_own_id_field(const input_options *options);

/* Unless -idfield names its column of ids, one is chosen later. Can be closed whatever the result.
 */
bool join_open(station_join *join, const input_options *options, covariate_columns *covariates,
               layout_catalogue *catalogue, reporter *report);
void join_close(station_join *join);

/* The first distinct ids of a column, for join_prepare. */
char **join_list_ids(input_table *readings, size_t id);

/* Takes as the key, unless there is one, the column that has most of these ids, or else most of
 * the `names` with an id among their words. Then adds the table's rows to `sites`. */
bool join_prepare(station_join *join, CSLConstList ids, CSLConstList names, coordinate_frame *frame,
                  site_list *sites);

/* NO_INDEX, and a place in `unmatched`, for an id that has no position. */
bool join_find(station_join *join, const char *id, uint32_t *site);

/* How many rows, columns or names are tried against the table. */
#define JOIN_PROBES 200

/* Replaces `id` if another column of the readings plainly fits the table better: "id" is often
 * just the row's number, and the station's column may have any name. */
bool join_find_id_field(station_join *join, input_table *readings, size_t *id);

#endif
