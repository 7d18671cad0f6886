/* Cuts a run of bytes into pages, and seals them. */
#include "format/page_writer.h"

#include "base/status.h"
#include "format/file_header.h"

#include <string.h>

#define BATCH_PAGES 256

static kpi_status send(const kpi_writer *writer, uint64_t first, const uint8_t *pages,
                       uint64_t count, kpi_error *error)
{
    if (count > 0 && !writer->sink->write(writer->sink->context, first * KPI_PAGE_SIZE, pages,
                                          count * KPI_PAGE_SIZE))
        return KPI_FAIL(error, KPI_ERR_IO, "cannot write the model; check that the disk has room");
    return KPI_OK;
}

static kpi_status seal_and_send(const kpi_writer *writer, uint64_t first, uint8_t *pages,
                                uint64_t count, kpi_error *error)
{
    for (uint64_t k = 0; k < count; k++) {
        uint8_t *page = pages + k * KPI_PAGE_SIZE;
        uint32_t checksum = kpi_page_checksum(&writer->crc, writer->header->salt, first + k, page);
        kpi_little_endian(&checksum, 1, sizeof checksum);
        memcpy(page + KPI_PAGE_PAYLOAD, &checksum, sizeof checksum);
    }
    return send(writer, first, pages, count, error);
}

kpi_status kpi_writer_open(kpi_writer *writer, const kpi_sink *sink, const kpi_header *header,
                           kpi_error *error)
{
    const uint64_t start = header->offsets[KPI_SECTION_METADATA + 1];
    const uint64_t front_pages = (start + KPI_PAGE_PAYLOAD - 1) / KPI_PAGE_PAYLOAD;
    *writer = (kpi_writer){.sink = sink,
                           .header = header,
                           .position = start,
                           .front = kpi_allocate(front_pages, KPI_PAGE_SIZE),
                           .batch = kpi_allocate(BATCH_PAGES, KPI_PAGE_SIZE),
                           .front_pages = front_pages,
                           .batch_start = front_pages};
    if (!writer->front || !writer->batch)
        return KPI_NO_MEMORY(error);
    kpi_crc_init(&writer->crc);
    return send(writer, 0, writer->front, front_pages, error); /* zeros, until it is whole */
}

void kpi_writer_free(kpi_writer *writer)
{
    free(writer->front);
    free(writer->batch);
}

static kpi_status add_bytes(kpi_writer *writer, const uint8_t *bytes, size_t size, kpi_error *error)
{
    while (size > 0) {
        const uint64_t page = writer->position / KPI_PAGE_PAYLOAD;
        const size_t within = writer->position % KPI_PAGE_PAYLOAD;
        const size_t part = size < KPI_PAGE_PAYLOAD - within ? size : KPI_PAGE_PAYLOAD - within;
        if (page == writer->batch_start + BATCH_PAGES) {
            KPI_TRY(seal_and_send(writer, writer->batch_start, writer->batch, BATCH_PAGES, error));
            memset(writer->batch, 0, (size_t)BATCH_PAGES * KPI_PAGE_SIZE);
            writer->batch_start = page;
        }
        uint8_t *to = page < writer->front_pages
                          ? writer->front + page * KPI_PAGE_SIZE
                          : writer->batch + (page - writer->batch_start) * KPI_PAGE_SIZE;
        memcpy(to + within, bytes, part);
        writer->position += part;
        bytes += part;
        size -= part;
    }
    return KPI_OK;
}

kpi_status kpi_writer_add(kpi_writer *writer, const void *numbers, size_t count, size_t width,
                          kpi_error *error)
{
    uint8_t ordered[4096];
    for (size_t done = 0; done < count * width; done += sizeof ordered) {
        const size_t left = count * width - done;
        const size_t part = left < sizeof ordered ? left : sizeof ordered;
        memcpy(ordered, (const uint8_t *)numbers + done, part);
        kpi_little_endian(ordered, part / width, width);
        KPI_TRY(add_bytes(writer, ordered, part, error));
    }
    return KPI_OK;
}

kpi_status kpi_writer_finish(kpi_writer *writer, const char *metadata, size_t size,
                             kpi_error *error)
{
    const kpi_header *header = writer->header;
    const kpi_section last = KPI_SECTION_COUNT - 1;
    if (size > header->sizes[KPI_SECTION_METADATA] ||
        writer->position != header->offsets[last] + header->sizes[last])
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the model's parts do not match its header");
    KPI_TRY(seal_and_send(writer, writer->batch_start, writer->batch,
                          header->page_count - writer->batch_start, error));
    kpi_header_encode(header, writer->front); /* it fits into the first page */
    writer->position = header->offsets[KPI_SECTION_METADATA];
    KPI_TRY(add_bytes(writer, (const uint8_t *)metadata, size, error));
    return seal_and_send(writer, 0, writer->front, writer->front_pages, error);
}
