/* Presents a file of checksummed pages as one run of bytes. Nothing unchecked gets through. */
#ifndef KPI_PAGE_READER_H
#define KPI_PAGE_READER_H

#include "format/checksum.h"
#include "format/file_layout.h"

#define KPI_CACHED_PAGES 2048

#define KPI_DAMAGED(error, what)                                                                   \
    KPI_FAIL(error, KPI_ERR_FORMAT, "the model is damaged (%s); copy or fit it again", what)

typedef struct {
    kpi_source source;
    uint32_t salt;
    uint64_t count;
    kpi_crc crc;
    struct {
        uint64_t number_plus_one;
        uint8_t *bytes;
    } slots[KPI_CACHED_PAGES];
} kpi_pages;

/* Checks the magic bytes and the version. `pages` must be zeroed but for its source. */
kpi_status kpi_pages_open(kpi_pages *pages, kpi_error *error);
void kpi_pages_close(kpi_pages *pages);

/* Reads `count` numbers of `width` bytes each, in the host's byte order. */
kpi_status kpi_pages_read(kpi_pages *pages, uint64_t offset, void *numbers, size_t count,
                          size_t width, kpi_error *error);

#endif
