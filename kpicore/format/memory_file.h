/* A model kept in memory: written through a sink, then read through a source. */
#ifndef KPI_MEMORY_FILE_H
#define KPI_MEMORY_FILE_H

#include "kpi_fit.h"

/* Start from zeros, and free `bytes`. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} kpi_memory_file;

kpi_sink kpi_memory_sink(kpi_memory_file *file);
kpi_source kpi_memory_source(kpi_memory_file *file);

#endif
