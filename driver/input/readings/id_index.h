/* Finds rows by an id that may be spelt a little differently: 07005 for 7005, GENEVE for Genève. */
#ifndef KPI_INPUT_ID_INDEX_H
#define KPI_INPUT_ID_INDEX_H

#include "input/base/dictionary.h"
#include "input/table/table.h"

#define SEVERAL_ROWS (NO_INDEX - 1)

typedef struct {
    dictionary exact, loose;
    uint32_t *exact_rows; /* the first row with each id */
    uint32_t *loose_rows; /* SEVERAL_ROWS where different ids look alike */
} id_index;

/* Over the table's head, or a list. Can be freed whatever the result. */
bool id_index_build(id_index *index, input_table *table, size_t column);
bool id_index_of_list(id_index *index, const char *const *ids, size_t count);
void id_index_free(id_index *index);

/* The row, NO_INDEX, or SEVERAL_ROWS. */
uint32_t id_index_find(const id_index *index, const char *id);

/* Finds an id among the words of a name, such as "hourly_260" or "Gent - Temperature", and says
 * which part of the name it is. */
uint32_t id_index_find_within(const id_index *index, const char *name, size_t *start,
                              size_t *length);

#endif
