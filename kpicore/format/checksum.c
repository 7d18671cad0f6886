/* CRC-32, eight bytes at a time. */
#include "format/checksum.h"

#include "format/file_layout.h"

void kpi_crc_init(kpi_crc *crc)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t remainder = byte;
        for (int bit = 0; bit < 8; bit++)
            remainder = (remainder >> 1) ^ (remainder & 1 ? 0xEDB88320u : 0);
        crc->tables[0][byte] = remainder;
    }
    for (int delay = 1; delay < 8; delay++) {
        for (int byte = 0; byte < 256; byte++) {
            const uint32_t earlier = crc->tables[delay - 1][byte];
            crc->tables[delay][byte] = (earlier >> 8) ^ crc->tables[0][earlier & 255];
        }
    }
}

static uint32_t fold_word(const uint32_t (*tables)[256], uint32_t word)
{
    return tables[3][word & 255] ^ tables[2][(word >> 8) & 255] ^ tables[1][(word >> 16) & 255] ^
           tables[0][word >> 24];
}

uint32_t kpi_crc_update(const kpi_crc *crc, uint32_t start, const void *bytes, size_t size)
{
    const uint8_t *next = bytes;
    uint32_t state = ~start;
    for (; size >= 8; size -= 8, next += 8)
        state = fold_word(crc->tables + 4, state ^ kpi_load_u32(next)) ^
                fold_word(crc->tables, kpi_load_u32(next + 4));
    for (; size > 0; size--, next++)
        state = (state >> 8) ^ crc->tables[0][(state ^ *next) & 255];
    return ~state;
}

uint32_t kpi_page_checksum(const kpi_crc *crc, uint32_t salt, uint64_t page, const void *payload)
{
    return kpi_crc_update(crc, salt + (uint32_t)page, payload, KPI_PAGE_PAYLOAD);
}
