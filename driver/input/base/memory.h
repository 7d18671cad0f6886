/* Allocations whose size the input decides. Where one fails, it has raised the error. */
#ifndef KPI_INPUT_MEMORY_H
#define KPI_INPUT_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* Zeroed; free it with CPLFree. */
void *input_allocate(size_t count, size_t item_size);

bool input_grow(void *array_address, size_t *capacity, size_t needed, size_t item_size);

/* Makes room for `needed` items in `array`, whose room is `capacity`. */
#define RESERVE(array, capacity, needed)                                                           \
    ((needed) <= (capacity) || input_grow(&(array), &(capacity), needed, sizeof *(array)))

#endif
