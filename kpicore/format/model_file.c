#include "format/model_file.h"

#include "base/status.h"

#include <math.h>

bool kpi_grid_is_valid(const kpi_grid *grid, int32_t longest_side)
{
    return grid->columns > 0 && grid->columns <= longest_side && grid->rows > 0 &&
           grid->rows <= longest_side && grid->cell_width > 0 && grid->cell_height > 0 &&
           kpi_is_coordinate(grid->left) && kpi_is_coordinate(grid->top) &&
           kpi_is_coordinate(grid->cell_width * grid->columns) &&
           kpi_is_coordinate(grid->cell_height * grid->rows);
}

static bool sections_fill_the_file(const kpi_header *header)
{
    uint64_t room = header->page_count * KPI_PAGE_PAYLOAD - KPI_HEADER_SIZE;
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++) {
        if (header->sizes[section] > room ||
            header->sizes[section] % kpi_section_item_size(section) != 0)
            return false;
        room -= header->sizes[section];
    }
    return room < KPI_PAGE_PAYLOAD;
}

static bool holds(const kpi_header *header, kpi_section section, uint64_t least, uint64_t most)
{
    const uint64_t items = header->sizes[section] / kpi_section_item_size(section);
    return items >= least && items <= most;
}

static bool holds_exactly(const kpi_header *header, kpi_section section, uint64_t items)
{
    return holds(header, section, items, items);
}

static bool mesh_counts_are_valid(const kpi_header *header)
{
    return holds(header, KPI_SECTION_KNOTS_U, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_KNOTS_V, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_VERTICES, 3, 4 * KPI_MAX_STATIONS) &&
           holds(header, KPI_SECTION_TRIANGLES, 1, 8 * KPI_MAX_STATIONS);
}

static bool counts_are_valid(const kpi_header *header)
{
    const uint64_t net_columns = kpi_section_items(header, KPI_SECTION_KNOTS_X) - 4;
    const uint64_t net_rows = kpi_section_items(header, KPI_SECTION_KNOTS_Y) - 4;
    return holds(header, KPI_SECTION_METADATA, 1, KPI_MAX_METADATA) &&
           holds(header, KPI_SECTION_TIMES, 1,
                 header->flags & KPI_FLAG_TIMELESS ? 1 : KPI_MAX_STEPS) &&
           holds_exactly(header, KPI_SECTION_SCALES,
                         header->x_period > 0 ? 1 : KPI_SCALE_NODES * KPI_SCALE_NODES) &&
           holds(header, KPI_SECTION_RING_ENDS, 1, KPI_MAX_BORDER_VERTICES / 3) &&
           holds(header, KPI_SECTION_BORDER, 3, KPI_MAX_BORDER_VERTICES) &&
           holds(header, KPI_SECTION_KNOTS_X, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_KNOTS_Y, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_STATIONS, header->key_count, KPI_MAX_STATIONS) &&
           holds(header, KPI_SECTION_PATCHES, 0, 3 * (uint64_t)header->key_count) &&
           holds_exactly(header, KPI_SECTION_PATCH_KEYS,
                         kpi_section_items(header, KPI_SECTION_PATCHES)) &&
           holds_exactly(header, KPI_SECTION_VARIANCE, net_columns * net_rows) &&
           (header->method != KPI_METHOD_MESH || mesh_counts_are_valid(header));
}

static bool heights_are_valid(const kpi_header *header)
{
    const kpi_grid *grid = &header->heights_grid;
    return header->sizes[KPI_SECTION_HEIGHTS] == 0 ||
           (kpi_grid_is_valid(grid, KPI_MAX_HEIGHTS_SIDE) &&
            holds_exactly(header, KPI_SECTION_HEIGHTS, (uint64_t)grid->columns * grid->rows));
}

static bool fields_are_valid(const kpi_header *header)
{
    const kpi_box *box = &header->box;
    return header->version >= 1 && header->method <= KPI_METHOD_MESH &&
           header->flags <= (KPI_FLAG_TIMELESS | KPI_FLAG_ELEVATION) &&
           kpi_grid_is_valid(&header->grid, KPI_MAX_RASTER_SIDE) && kpi_is_coordinate(box->x_min) &&
           kpi_is_coordinate(box->x_max) && kpi_is_coordinate(box->y_min) &&
           kpi_is_coordinate(box->y_max) && box->x_min < box->x_max && box->y_min < box->y_max &&
           header->x_period >= 0 && kpi_is_coordinate(header->x_period) &&
           isfinite(header->lowest_reading) && isfinite(header->highest_reading) &&
           header->lowest_reading <= header->highest_reading &&
           header->lower_bound <= header->upper_bound && isfinite(header->reference_height);
}

kpi_status kpi_file_open(kpi_file *file, kpi_error *error)
{
    uint8_t bytes[KPI_HEADER_SIZE];
    kpi_header *header = &file->header;
    KPI_TRY(kpi_pages_open(&file->pages, error));
    KPI_TRY(kpi_pages_read(&file->pages, 0, bytes, sizeof bytes, 1, error));
    kpi_header_decode(bytes, header);
    if (header->page_count != file->pages.count)
        return KPI_DAMAGED(error, "it is cut short or has bytes added");
    if (!fields_are_valid(header) || !sections_fill_the_file(header) || !counts_are_valid(header) ||
        !heights_are_valid(header))
        return KPI_DAMAGED(error, "its header contradicts itself");
    file->step = kpi_step_layout_of(header);
    file->steps_offset = kpi_section_offset(header, KPI_SECTION_STEPS);
    if (!holds_exactly(header, KPI_SECTION_STEPS,
                       file->step.size * kpi_section_items(header, KPI_SECTION_TIMES)))
        return KPI_DAMAGED(error, "its steps do not match its times");
    return KPI_OK;
}

void *kpi_file_load(kpi_file *file, kpi_section section, kpi_status *status, kpi_error *error)
{
    if (*status != KPI_OK)
        return NULL;
    const uint64_t size = file->header.sizes[section];
    const size_t width = kpi_section_width(section);
    void *copy = size < SIZE_MAX ? kpi_allocate(size + 1, 1) : NULL;
    *status = copy ? kpi_pages_read(&file->pages, kpi_section_offset(&file->header, section), copy,
                                    size / width, width, error)
                   : KPI_NO_MEMORY(error);
    if (*status == KPI_OK)
        return copy;
    free(copy);
    return NULL;
}
