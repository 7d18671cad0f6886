/* A growing list of strings that ends with NULL. */
#include "view/text_list.h"

#include <stdlib.h>

void text_list_add(text_list *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = kpi_print_list(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : malloc((size_t)length + 1);
    char **items = text ? realloc(list->items, (list->count + 2) * sizeof *items) : NULL;
    if (!items) {
        free(text);
        list->ran_out = true;
        return;
    }
    va_start(arguments, format);
    kpi_print_list(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    items[list->count++] = text;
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
