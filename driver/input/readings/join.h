/* The table given with -stations, and the join of ids to it. */
#ifndef KPI_INPUT_JOIN_H
#define KPI_INPUT_JOIN_H

#include "input/readings/id_index.h"
#include "input/readings/sites.h"

typedef struct {
    input_table table;
    position_fields fields;
    size_t key; /* the column of ids; NO_COLUMN until it is named or chosen */
    id_index index;
    uint32_t *row_sites; /* NO_INDEX without a position, SEVERAL_ROWS with two */

    dictionary asked; /* the ids that readings have had */
    uint32_t *answers;
    size_t answer_capacity;
    name_list unmatched;
} station_join;

/* `key` names the column of ids, or is NULL; if it `may_lack` that, one is chosen later.
 * The join can be closed whatever the result. */
bool join_open(station_join *join, const input_options *options, const char *key, bool may_lack,
               input_report *report);
void join_close(station_join *join);

/* Takes as the key, unless there is one, the column that has most of these ids, or else most of
 * the `names` with an id among their words. Then adds the table's rows to `sites`. */
bool join_prepare(station_join *join, CSLConstList ids, CSLConstList names, coordinate_frame *frame,
                  site_list *sites);

/* NO_INDEX, and a place in `unmatched`, for an id that has no position. */
bool join_find(station_join *join, const char *id, uint32_t *site);

#endif
