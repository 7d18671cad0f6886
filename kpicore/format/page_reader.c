/* Reads, checks and caches pages. */
#include "format/page_reader.h"

#include "base/status.h"

#include <inttypes.h>
#include <string.h>

static kpi_status read_raw(kpi_pages *pages, uint64_t offset, void *bytes, size_t size,
                           kpi_error *error)
{
    if (!pages->source.read(pages->source.context, offset, bytes, size))
        return KPI_FAIL(
            error, KPI_ERR_IO,
            "cannot read at byte %" PRIu64 "; check that the file is still there, whole", offset);
    return KPI_OK;
}

kpi_status kpi_pages_open(kpi_pages *pages, kpi_error *error)
{
    uint8_t start[KPI_MAGIC_SIZE + 8] = {0};
    const size_t size = pages->source.size < sizeof start ? pages->source.size : sizeof start;
    KPI_TRY(read_raw(pages, 0, start, size, error));
    if (!kpi_identify(start, size))
        return KPI_FAIL(error, KPI_ERR_FORMAT, "not a KPI model; make one with gdal_kpi fit");
    const uint32_t version = kpi_load_u32(start + KPI_MAGIC_SIZE);
    if (version > KPI_FORMAT_VERSION)
        return KPI_FAIL(error, KPI_ERR_VERSION,
                        "the model has format version %" PRIu32
                        ", newer than version %d that this release reads; upgrade gdal-kpi",
                        version, KPI_FORMAT_VERSION);
    if (pages->source.size % KPI_PAGE_SIZE != 0)
        return KPI_DAMAGED(error, "it is cut short or has bytes added");
    pages->salt = kpi_load_u32(start + KPI_MAGIC_SIZE + 4);
    pages->count = pages->source.size / KPI_PAGE_SIZE;
    kpi_crc_init(&pages->crc);
    return KPI_OK;
}

void kpi_pages_close(kpi_pages *pages)
{
    for (size_t i = 0; i < KPI_CACHED_PAGES; i++)
        free(pages->slots[i].bytes);
    if (pages->source.close)
        pages->source.close(pages->source.context);
}

static kpi_status fetch(kpi_pages *pages, uint64_t number, const uint8_t **payload,
                        kpi_error *error)
{
    const size_t slot = number % KPI_CACHED_PAGES;
    if (number >= pages->count)
        return KPI_DAMAGED(error, "it is cut short");
    if (pages->slots[slot].number_plus_one != number + 1) {
        uint8_t **bytes = &pages->slots[slot].bytes;
        if (!*bytes)
            *bytes = malloc(KPI_PAGE_SIZE);
        if (!*bytes)
            return KPI_NO_MEMORY(error);
        pages->slots[slot].number_plus_one = 0;
        KPI_TRY(read_raw(pages, number * KPI_PAGE_SIZE, *bytes, KPI_PAGE_SIZE, error));
        if (kpi_page_checksum(&pages->crc, pages->salt, number, *bytes) !=
            kpi_load_u32(*bytes + KPI_PAGE_PAYLOAD))
            return KPI_FAIL(error, KPI_ERR_FORMAT,
                            "the model is damaged (wrong checksum in the page at byte %" PRIu64
                            "); copy or fit it again",
                            number * KPI_PAGE_SIZE);
        pages->slots[slot].number_plus_one = number + 1;
    }
    *payload = pages->slots[slot].bytes;
    return KPI_OK;
}

kpi_status kpi_pages_read(kpi_pages *pages, uint64_t offset, void *numbers, size_t count,
                          size_t width, kpi_error *error)
{
    uint8_t *next = numbers;
    for (size_t left = count * width; left > 0;) {
        const size_t within = offset % KPI_PAGE_PAYLOAD;
        const size_t size = left < KPI_PAGE_PAYLOAD - within ? left : KPI_PAGE_PAYLOAD - within;
        const uint8_t *payload = NULL;
        KPI_TRY(fetch(pages, offset / KPI_PAGE_PAYLOAD, &payload, error));
        memcpy(next, payload + within, size);
        next += size;
        offset += size;
        left -= size;
    }
    kpi_little_endian(numbers, count, width);
    return KPI_OK;
}
