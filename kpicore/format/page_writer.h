/* Writes a model's bytes as checksummed pages. The pages up to the end of the metadata are held
 * back and written last, since they tell how well the fit went. */
#ifndef KPI_PAGE_WRITER_H
#define KPI_PAGE_WRITER_H

#include "format/checksum.h"
#include "format/file_layout.h"
#include "kpi_fit.h"

typedef struct {
    const kpi_sink *sink;
    const kpi_header *header;
    kpi_crc crc;
    uint64_t position; /* in the run of bytes that the pages carry */
    uint8_t *front, *batch;
    uint64_t front_pages, batch_start;
} kpi_writer;

/* The header must be complete, and outlive the writer. Writing starts after the metadata.
 * `writer` can be freed whatever the result. */
kpi_status kpi_writer_open(kpi_writer *writer, const kpi_sink *sink, const kpi_header *header,
                           kpi_error *error);
void kpi_writer_free(kpi_writer *writer);

kpi_status kpi_writer_add(kpi_writer *writer, const void *numbers, size_t count, size_t width,
                          kpi_error *error);

kpi_status kpi_writer_finish(kpi_writer *writer, const char *metadata, size_t size,
                             kpi_error *error);

#endif
