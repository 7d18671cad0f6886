/* CRC-32 as in zlib. The tables live with their user, since the library has no global state. */
#ifndef KPI_CHECKSUM_H
#define KPI_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t tables[8][256];
} kpi_crc;

void kpi_crc_init(kpi_crc *crc);
uint32_t kpi_crc_update(const kpi_crc *crc, uint32_t start, const void *bytes, size_t size);

/* Starting from the salt and the page's number exposes a page that was moved, or that comes from
 * another model written over this one. */
uint32_t kpi_page_checksum(const kpi_crc *crc, uint32_t salt, uint64_t page, const void *payload);

static inline uint32_t kpi_load_u32(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

#endif
