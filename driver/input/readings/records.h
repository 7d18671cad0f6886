/* Values at sites and times, in the order of their rows. */
#ifndef KPI_INPUT_RECORDS_H
#define KPI_INPUT_RECORDS_H

#include "input/base/memory.h"

#include <stdint.h>

typedef struct {
    uint32_t site;
    uint32_t time; /* in the timeline; 0 if there is no time */
    double value;
} reading_record;

/* Start from zeros. */
typedef struct {
    reading_record *items;
    size_t count, capacity;
} record_list;

static inline bool records_add(record_list *list, reading_record record)
{
    if (!RESERVE(list->items, list->capacity, list->count + 1))
        return false;
    list->items[list->count++] = record;
    return true;
}

#endif
