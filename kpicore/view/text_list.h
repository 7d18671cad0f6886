/* A growing list of strings that ends with NULL. Zeroed, it is empty. */
#ifndef KPI_TEXT_LIST_H
#define KPI_TEXT_LIST_H

#include "base/platform.h"

typedef struct {
    char **items;
    size_t count;
    bool ran_out; /* of memory, so that a caller may add many and check once */
} text_list;

void text_list_add(text_list *list, const char *format, ...) KPI_PRINTF(2, 3);

/* Never NULL. */
const char *const *text_list_items(const text_list *list);

void text_list_free(text_list *list);

#endif
