/* A growing buffer as a sink and as a source. */
#include "format/memory_file.h"

#include <stdlib.h>
#include <string.h>

static bool write_bytes(void *context, uint64_t offset, const void *bytes, size_t size)
{
    kpi_memory_file *file = context;
    const uint64_t end = offset + size;
    if (end > file->capacity) {
        uint8_t *grown = end < SIZE_MAX / 2 ? realloc(file->bytes, end + end / 4) : NULL;
        if (!grown)
            return false;
        file->bytes = grown;
        file->capacity = end + end / 4;
    }
    memcpy(file->bytes + offset, bytes, size);
    file->size = end > file->size ? end : file->size;
    return true;
}

static bool read_bytes(void *context, uint64_t offset, void *buffer, size_t size)
{
    const kpi_memory_file *file = context;
    if (offset > file->size || size > file->size - offset)
        return false;
    if (size > 0)
        memcpy(buffer, file->bytes + offset, size);
    return true;
}

kpi_sink kpi_memory_sink(kpi_memory_file *file)
{
    return (kpi_sink){file, write_bytes};
}

kpi_source kpi_memory_source(kpi_memory_file *file)
{
    return (kpi_source){file, file->size, read_bytes, NULL};
}
