/* Copies records between structs and bytes, by tables of their members. */
#include "format/file_header.h"

#include <math.h>
#include <string.h>

/* `count` numbers of `width` bytes each. A table ends with a count of 0. */
typedef struct {
    size_t offset, width, count;
} member;

/* clang-format off */
static const member start_members[] = {
    {offsetof(kpi_header, version), 4, 2},
    {offsetof(kpi_header, page_count), 8, 1},
    {0}};

static const member property_members[] = {
    {offsetof(kpi_header, method), 4, 5},
    {offsetof(kpi_header, readings.width), 4, 1},
    {offsetof(kpi_header, readings.origin), 8, 2},
    {offsetof(kpi_header, grid.left), 8, 4},
    {offsetof(kpi_header, grid.columns), 4, 2},
    {offsetof(kpi_header, box), 8, 4},
    {offsetof(kpi_header, x_period), 8, 6},
    {offsetof(kpi_header, ramp), 8, 3},
    {0}};

static const member layer_members[] = {
    {offsetof(kpi_layer, name), 1, KPI_MAX_COVARIATE_NAME + 1},
    {offsetof(kpi_layer, flags), 4, 1},
    {offsetof(kpi_layer, grid.left), 8, 4},
    {offsetof(kpi_layer, grid.columns), 4, 2},
    {0}};

static const member term_members[] = {
    {offsetof(kpi_term, field), 4, 4},
    {offsetof(kpi_term, origin), 8, 5},
    {0}};

static const member moving_patch_members[] = {
    {offsetof(kpi_moving_patch, x), 8, 1},
    {offsetof(kpi_moving_patch, y), 8, 1},
    {offsetof(kpi_moving_patch, x_radius), 4, 3},
    {offsetof(kpi_moving_patch, reading), 8, 1},
    {0}};
/* clang-format on */

/* The sections of version 1, in its order. */
static const kpi_section first_sections[] = {
    KPI_SECTION_METADATA,   KPI_SECTION_TIMES,    KPI_SECTION_SCALES,  KPI_SECTION_RING_ENDS,
    KPI_SECTION_BORDER,     KPI_SECTION_KNOTS_X,  KPI_SECTION_KNOTS_Y, KPI_SECTION_PATCHES,
    KPI_SECTION_PATCH_KEYS, KPI_SECTION_KNOTS_U,  KPI_SECTION_KNOTS_V, KPI_SECTION_VERTICES,
    KPI_SECTION_TRIANGLES,  KPI_SECTION_STATIONS, KPI_SECTION_IDS,     KPI_SECTION_VARIANCE,
    KPI_SECTION_CELLS,      KPI_SECTION_STEPS};

#define FIRST_SECTION_COUNT (sizeof first_sections / sizeof *first_sections)

typedef struct {
    uint32_t method, flags, key_count;
    kpi_grid grid, heights_grid;
    kpi_box box;
    double x_period, lowest_reading, highest_reading, lower_bound, upper_bound, reference_height;
    uint64_t sizes[FIRST_SECTION_COUNT];
} first_header;

/* clang-format off */
static const member first_members[] = {
    {offsetof(first_header, method), 4, 3},
    {offsetof(first_header, grid.left), 8, 4},
    {offsetof(first_header, grid.columns), 4, 2},
    {offsetof(first_header, heights_grid.left), 8, 4},
    {offsetof(first_header, heights_grid.columns), 4, 2},
    {offsetof(first_header, box), 8, 4},
    {offsetof(first_header, x_period), 8, 6},
    {offsetof(first_header, sizes), 8, FIRST_SECTION_COUNT},
    {0}};
/* clang-format on */

static size_t copy_numbers(void *to, const void *from, size_t count, size_t width)
{
    memcpy(to, from, count * width);
    kpi_little_endian(to, count, width);
    return count * width;
}

static const uint8_t *decode(const member *members, const uint8_t *bytes, void *record)
{
    for (const member *at = members; at->count > 0; at++)
        bytes += copy_numbers((char *)record + at->offset, bytes, at->count, at->width);
    return bytes;
}

static uint8_t *encode(const member *members, const void *record, uint8_t *bytes)
{
    for (const member *at = members; at->count > 0; at++)
        bytes += copy_numbers(bytes, (const char *)record + at->offset, at->count, at->width);
    return bytes;
}

static uint32_t listed_sections(const kpi_header *header)
{
    uint32_t count = 0;
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++)
        count += header->sizes[section] > 0;
    return count;
}

void kpi_header_arrange(kpi_header *header)
{
    header->sizes[KPI_SECTION_PROPERTIES] = KPI_PROPERTIES_SIZE;
    uint64_t offset = KPI_DIRECTORY_START + listed_sections(header) * KPI_DIRECTORY_ENTRY;
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++) {
        header->offsets[section] = offset;
        offset += header->sizes[section];
    }
    header->page_count = (offset + KPI_PAGE_PAYLOAD - 1) / KPI_PAGE_PAYLOAD;
}

void kpi_header_encode(const kpi_header *header, uint8_t *bytes)
{
    const uint32_t count = listed_sections(header);
    bytes += copy_numbers(bytes, KPI_MAGIC, KPI_MAGIC_SIZE, 1);
    bytes = encode(start_members, header, bytes);
    bytes += copy_numbers(bytes, &count, 1, sizeof count);
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++) {
        if (header->sizes[section] > 0) {
            bytes += copy_numbers(bytes, kpi_section_tag(section), 4, 1);
            bytes += copy_numbers(bytes, &header->sizes[section], 1, sizeof(uint64_t));
        }
    }
    encode(property_members, header, bytes);
}

void kpi_properties_decode(const uint8_t bytes[KPI_PROPERTIES_SIZE], kpi_header *header)
{
    decode(property_members, bytes, header);
}

void kpi_layer_encode(const kpi_layer *layer, uint8_t *bytes)
{
    encode(layer_members, layer, bytes);
}

void kpi_layer_decode(const uint8_t *bytes, kpi_layer *layer)
{
    decode(layer_members, bytes, layer);
}

void kpi_term_encode(const kpi_term *term, uint8_t *bytes)
{
    encode(term_members, term, bytes);
}

void kpi_term_decode(const uint8_t *bytes, kpi_term *term)
{
    decode(term_members, bytes, term);
}

bool kpi_first_header_decode(const uint8_t bytes[KPI_FIRST_HEADER_SIZE], kpi_header *header,
                             kpi_layer *layer, kpi_term *term)
{
    const uint32_t uses_elevation = 2;
    first_header old = {0};
    *header = (kpi_header){.kind = KPI_KIND_PLAIN, .readings.width = sizeof(double)};
    decode(first_members, decode(start_members, bytes + KPI_MAGIC_SIZE, header), &old);
    header->method = old.method;
    header->flags = old.flags > (KPI_FLAG_TIMELESS | uses_elevation)
                        ? UINT32_MAX
                        : old.flags & KPI_FLAG_TIMELESS;
    header->key_count = old.key_count;
    header->net_width = old.method == KPI_METHOD_MESH ? sizeof(double) : sizeof(float);
    header->grid = old.grid;
    header->box = old.box;
    header->x_period = old.x_period;
    header->lowest_reading = old.lowest_reading;
    header->highest_reading = old.highest_reading;
    header->lower_bound = old.lower_bound;
    header->upper_bound = old.upper_bound;
    uint64_t offset = KPI_FIRST_HEADER_SIZE;
    for (size_t i = 0; i < FIRST_SECTION_COUNT; offset += old.sizes[i++]) {
        header->offsets[first_sections[i]] = offset;
        header->sizes[first_sections[i]] = old.sizes[i];
    }
    *layer = (kpi_layer){KPI_ELEVATION, header->sizes[KPI_SECTION_CELLS] ? KPI_LAYER_EMBEDDED : 0,
                         old.heights_grid};
    *term = (kpi_term){.slope_map = KPI_NO_LAYER,
                       .origin = old.reference_height,
                       .scale = 1,
                       .low = -INFINITY,
                       .high = INFINITY};
    return old.flags & uses_elevation;
}

void kpi_moving_patch_encode(const kpi_moving_patch *patch, size_t field_count, uint8_t *bytes)
{
    copy_numbers(encode(moving_patch_members, patch, bytes), patch->amplitudes, field_count, 8);
}

void kpi_moving_patch_decode(const uint8_t *bytes, size_t field_count, kpi_moving_patch *patch)
{
    copy_numbers(patch->amplitudes, decode(moving_patch_members, bytes, patch), field_count, 8);
}
