/* Grows arrays, and raises the error where memory runs out. */
#include "input/base/memory.h"

#include "common/report.h"

#include <cpl_vsi.h>
#include <stdint.h>
#include <string.h>

static bool out_of_memory(size_t count, size_t item_size)
{
    return FAIL("Out of memory: the input needs another %.0f MiB. Read fewer stations or a shorter "
                "period, with -where or fewer files.",
                (double)count * (double)item_size / (1 << 20) + 1);
}

void *input_allocate(size_t count, size_t item_size)
{
    void *array = VSICalloc(count ? count : 1, item_size);
    if (!array)
        out_of_memory(count, item_size);
    return array;
}

bool input_grow(void *array_address, size_t *capacity, size_t needed, size_t item_size)
{
    if (needed > SIZE_MAX / 4 / item_size)
        return out_of_memory(needed, item_size);
    const size_t room = needed + needed / 4 + 16;
    void *array = NULL;
    memcpy(&array, array_address, sizeof array);
    array = VSIRealloc(array, room * item_size);
    if (!array)
        return out_of_memory(room, item_size);
    memcpy(array_address, &array, sizeof array);
    *capacity = room;
    return true;
}
