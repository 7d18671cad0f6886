/* A growing list of strings that ends with NULL. */
#include "view/text_list.h"

#include "base/plain_text.h"

#include <stdlib.h>

void text_list_add(text_list *list, const char *format, ...)
{
    kpi_text text = {0};
    va_list arguments;
    va_start(arguments, format);
    kpi_text_add_list(&text, format, arguments);
    va_end(arguments);
    char **items = text.failed ? NULL : realloc(list->items, (list->count + 2) * sizeof *items);
    if (!items) {
        free(text.bytes);
        list->ran_out = true;
        return;
    }
    items[list->count++] = text.bytes;
    items[list->count] = NULL;
    list->items = items;
}

const char *const *text_list_items(const text_list *list)
{
    static const char *const none[] = {NULL};
    return list->items ? (const char *const *)list->items : none;
}

void text_list_free(text_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (text_list){0};
}
