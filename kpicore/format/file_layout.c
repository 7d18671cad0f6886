#include "format/file_layout.h"

#include <string.h>

#define FIELD(member, width, count)                                                                \
    {                                                                                              \
        offsetof(kpi_header, member), width, count                                                 \
    }

static const struct {
    size_t offset, width, count;
} header_fields[] = {
    FIELD(version, 4, 1),
    FIELD(salt, 4, 1),
    FIELD(page_count, 8, 1),
    FIELD(method, 4, 1),
    FIELD(flags, 4, 1),
    FIELD(key_count, 4, 1),
    FIELD(grid.left, 8, 4),
    FIELD(grid.columns, 4, 2),
    FIELD(heights_grid.left, 8, 4),
    FIELD(heights_grid.columns, 4, 2),
    FIELD(box, 8, 4),
    FIELD(x_period, 8, 1),
    FIELD(lowest_reading, 8, 1),
    FIELD(highest_reading, 8, 1),
    FIELD(lower_bound, 8, 1),
    FIELD(upper_bound, 8, 1),
    FIELD(reference_height, 8, 1),
    FIELD(sizes, 8, KPI_SECTION_COUNT),
};

static const struct {
    size_t width, numbers;
} section_items[KPI_SECTION_COUNT] = {
    [KPI_SECTION_METADATA] = {1, 1},   [KPI_SECTION_TIMES] = {8, 1},
    [KPI_SECTION_SCALES] = {8, 2},     [KPI_SECTION_RING_ENDS] = {4, 1},
    [KPI_SECTION_BORDER] = {8, 2},     [KPI_SECTION_KNOTS_X] = {8, 1},
    [KPI_SECTION_KNOTS_Y] = {8, 1},    [KPI_SECTION_PATCHES] = {8, 5},
    [KPI_SECTION_PATCH_KEYS] = {4, 1}, [KPI_SECTION_KNOTS_U] = {8, 1},
    [KPI_SECTION_KNOTS_V] = {8, 1},    [KPI_SECTION_VERTICES] = {8, 4},
    [KPI_SECTION_TRIANGLES] = {4, 3},  [KPI_SECTION_STATIONS] = {8, 3},
    [KPI_SECTION_IDS] = {1, 1},        [KPI_SECTION_VARIANCE] = {4, 1},
    [KPI_SECTION_HEIGHTS] = {4, 1},    [KPI_SECTION_STEPS] = {1, 1},
};

void kpi_little_endian(void *numbers, size_t count, size_t width)
{
    const uint16_t probe = 1;
    if (*(const uint8_t *)&probe == 1)
        return;
    for (uint8_t *number = numbers; count > 0; count--, number += width) {
        for (size_t i = 0; i < width / 2; i++) {
            const uint8_t held = number[i];
            number[i] = number[width - 1 - i];
            number[width - 1 - i] = held;
        }
    }
}

static size_t copy_field(void *to, const void *from, size_t field)
{
    const size_t width = header_fields[field].width, count = header_fields[field].count;
    memcpy(to, from, width * count);
    kpi_little_endian(to, count, width);
    return width * count;
}

void kpi_header_decode(const uint8_t bytes[KPI_HEADER_SIZE], kpi_header *header)
{
    bytes += KPI_MAGIC_SIZE;
    for (size_t i = 0; i < sizeof header_fields / sizeof *header_fields; i++)
        bytes += copy_field((char *)header + header_fields[i].offset, bytes, i);
}

void kpi_header_encode(const kpi_header *header, uint8_t bytes[KPI_HEADER_SIZE])
{
    memset(bytes, 0, KPI_HEADER_SIZE);
    memcpy(bytes, KPI_MAGIC, sizeof KPI_MAGIC);
    bytes += KPI_MAGIC_SIZE;
    for (size_t i = 0; i < sizeof header_fields / sizeof *header_fields; i++)
        bytes += copy_field(bytes, (const char *)header + header_fields[i].offset, i);
}

uint64_t kpi_section_offset(const kpi_header *header, kpi_section section)
{
    uint64_t offset = KPI_HEADER_SIZE;
    for (kpi_section before = 0; before < section; before++)
        offset += header->sizes[before];
    return offset;
}

size_t kpi_section_width(kpi_section section)
{
    return section_items[section].width;
}

size_t kpi_section_item_size(kpi_section section)
{
    return section_items[section].width * section_items[section].numbers;
}

size_t kpi_section_items(const kpi_header *header, kpi_section section)
{
    return header->sizes[section] / kpi_section_item_size(section);
}

kpi_step_layout kpi_step_layout_of(const kpi_header *header)
{
    const bool mesh = header->method == KPI_METHOD_MESH;
    kpi_step_layout layout = {
        .net_columns =
            kpi_section_items(header, mesh ? KPI_SECTION_KNOTS_U : KPI_SECTION_KNOTS_X) - 4,
        .net_rows = kpi_section_items(header, mesh ? KPI_SECTION_KNOTS_V : KPI_SECTION_KNOTS_Y) - 4,
        .net_width = mesh ? sizeof(double) : sizeof(float),
        .net = sizeof(kpi_step_head)};
    layout.amplitudes = layout.net + layout.net_columns * layout.net_rows * layout.net_width;
    layout.gaps = layout.amplitudes + (mesh ? 0 : (uint64_t)header->key_count * sizeof(double));
    layout.size = layout.gaps + ((uint64_t)header->key_count + 7) / 8;
    return layout;
}

bool kpi_identify(const void *bytes, size_t size)
{
    return bytes && size >= KPI_MAGIC_SIZE && memcmp(bytes, KPI_MAGIC, KPI_MAGIC_SIZE) == 0;
}
