/* Checks a header, its layers and its terms against the limits and against each other. */
#include "format/file_checks.h"

#include <math.h>
#include <string.h>

bool kpi_grid_is_valid(const kpi_grid *grid, int32_t longest_side)
{
    return grid->columns > 0 && grid->columns <= longest_side && grid->rows > 0 &&
           grid->rows <= longest_side && grid->cell_width > 0 && grid->cell_height > 0 &&
           kpi_is_coordinate(grid->left) && kpi_is_coordinate(grid->top) &&
           kpi_is_coordinate(grid->cell_width * grid->columns) &&
           kpi_is_coordinate(grid->cell_height * grid->rows);
}

bool kpi_is_layer_name(const char *name)
{
    const size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_");
    return length > 0 && length <= KPI_MAX_COVARIATE_NAME && name[length] == '\0';
}

static bool sections_lie_in_the_file(const kpi_header *header)
{
    const uint64_t end = header->page_count * KPI_PAGE_PAYLOAD;
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++) {
        if (header->offsets[section] > end ||
            header->sizes[section] > end - header->offsets[section] ||
            header->sizes[section] % kpi_section_item_size(section) != 0)
            return false;
    }
    return true;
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

/* Steps with patches of their own have their own variance nets too, and need no common one. */
static bool own_parts_are_valid(const kpi_header *header, uint64_t net_columns, uint64_t net_rows)
{
    const uint64_t steps = kpi_section_items(header, KPI_SECTION_TIMES);
    const uint64_t net_size = net_rows * kpi_net_row_size(net_columns, KPI_VARIANCE_WIDTH);
    const bool moves = kpi_has_moving_patches(header);
    const bool has_nets = moves || header->sizes[KPI_SECTION_VARIANCE_RUNS] > 0;
    return holds_exactly(header, KPI_SECTION_VARIANCE, moves ? 0 : net_columns * net_rows) &&
           holds_exactly(header, KPI_SECTION_VARIANCE_RUNS, has_nets ? steps : 0) &&
           header->sizes[KPI_SECTION_VARIANCE_NETS] % net_size == 0 &&
           holds_exactly(header, KPI_SECTION_MOVING_ENDS, moves ? steps : 0) &&
           header->sizes[KPI_SECTION_MOVING_PATCHES] % kpi_moving_patch_size(header) == 0 &&
           (!moves || header->method == KPI_METHOD_PATCH);
}

static bool counts_are_valid(const kpi_header *header)
{
    const uint64_t net_columns = kpi_section_items(header, KPI_SECTION_KNOTS_X) - 4;
    const uint64_t net_rows = kpi_section_items(header, KPI_SECTION_KNOTS_Y) - 4;
    const bool has_periods =
        header->sizes[KPI_SECTION_STARTS] > 0 && !(header->flags & KPI_FLAG_TIMELESS);
    const uint64_t periods = has_periods ? kpi_section_items(header, KPI_SECTION_TIMES) : 0;
    return holds(header, KPI_SECTION_METADATA, 1, KPI_MAX_METADATA) &&
           holds(header, KPI_SECTION_LAYERS, 0, KPI_MAX_LAYERS) &&
           holds(header, KPI_SECTION_TERMS, 0, KPI_MAX_TERMS) &&
           holds(header, KPI_SECTION_TIMES, 1,
                 header->flags & KPI_FLAG_TIMELESS ? 1 : KPI_MAX_STEPS) &&
           holds_exactly(header, KPI_SECTION_STARTS, periods) &&
           holds_exactly(header, KPI_SECTION_ENDS, periods) &&
           holds_exactly(header, KPI_SECTION_SCALES,
                         header->x_period > 0 ? 1 : KPI_SCALE_NODES * KPI_SCALE_NODES) &&
           holds(header, KPI_SECTION_RING_ENDS, 1, KPI_MAX_BORDER_VERTICES / 3) &&
           holds(header, KPI_SECTION_BORDER, 3, KPI_MAX_BORDER_VERTICES) &&
           holds(header, KPI_SECTION_KNOTS_X, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_KNOTS_Y, 8, KPI_MAX_NET_SIDE + 4) &&
           holds(header, KPI_SECTION_STATIONS, header->key_count,
                 kpi_has_moving_patches(header) ? KPI_MAX_LISTED : KPI_MAX_STATIONS) &&
           holds(header, KPI_SECTION_PATCHES, 0, 3 * (uint64_t)header->key_count) &&
           holds_exactly(header, KPI_SECTION_PATCH_KEYS,
                         kpi_section_items(header, KPI_SECTION_PATCHES)) &&
           own_parts_are_valid(header, net_columns, net_rows) &&
           (header->method != KPI_METHOD_MESH || mesh_counts_are_valid(header));
}

static bool codes_are_valid(const kpi_header *header)
{
    const uint32_t net = header->net_width, reading = header->readings.width;
    const bool periodic = header->flags & KPI_FLAG_PERIODIC;
    return (net == 1 || net == 2 || net == 4 || net == 8) &&
           (reading == 2 || reading == 4 || reading == 8) &&
           (reading == 8 || (isfinite(header->readings.origin) && header->readings.divisor >= 1)) &&
           (!periodic || (header->method == KPI_METHOD_PATCH &&
                          kpi_section_items(header, KPI_SECTION_KNOTS_X) >= 4 + 6));
}

static bool properties_are_valid(const kpi_header *header)
{
    const kpi_box *box = &header->box;
    return header->method <= KPI_METHOD_MESH && header->field_count > 0 &&
           header->flags < 2 * KPI_FLAG_WITHIN_BOUNDS &&
           kpi_grid_is_valid(&header->grid, KPI_MAX_RASTER_SIDE) && kpi_is_coordinate(box->x_min) &&
           kpi_is_coordinate(box->x_max) && kpi_is_coordinate(box->y_min) &&
           kpi_is_coordinate(box->y_max) && box->x_min < box->x_max && box->y_min < box->y_max &&
           header->x_period >= 0 && kpi_is_coordinate(header->x_period) &&
           isfinite(header->lowest_reading) && isfinite(header->highest_reading) &&
           header->lowest_reading <= header->highest_reading &&
           header->lower_bound <= header->upper_bound && isfinite(header->nugget);
}

bool kpi_header_is_valid(const kpi_header *header)
{
    return properties_are_valid(header) && sections_lie_in_the_file(header) &&
           counts_are_valid(header) && codes_are_valid(header);
}

bool kpi_layers_are_valid(const kpi_header *header, const kpi_layer *layers, size_t count)
{
    const uint32_t slope_map = KPI_LAYER_SLOPE_MAP | KPI_LAYER_EMBEDDED;
    uint64_t cells = 0;
    for (size_t i = 0; i < count; i++) {
        const kpi_layer *layer = &layers[i];
        const bool is_covariate = layer->flags <= (KPI_LAYER_VARIES | KPI_LAYER_EMBEDDED);
        if (layer->name[KPI_MAX_COVARIATE_NAME] != '\0' || !kpi_is_layer_name(layer->name) ||
            (is_covariate ? i >= KPI_MAX_COVARIATES || (i > 0 && layer[-1].flags == slope_map)
                          : layer->flags != slope_map) ||
            (layer->flags & KPI_LAYER_EMBEDDED &&
             !kpi_grid_is_valid(&layer->grid, KPI_MAX_HEIGHTS_SIDE)))
            return false;
        cells += kpi_layer_cells(layer, kpi_section_items(header, KPI_SECTION_TIMES));
    }
    return holds_exactly(header, KPI_SECTION_CELLS, cells);
}

static bool is_layer(const kpi_layer *layers, size_t count, int32_t index, bool slope_map)
{
    return index >= 0 && (size_t)index < count &&
           slope_map == ((layers[index].flags & KPI_LAYER_SLOPE_MAP) != 0);
}

bool kpi_terms_are_valid(const kpi_header *header, const kpi_layer *layers, size_t layer_count,
                         const kpi_term *terms, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        const kpi_term *term = &terms[k];
        if (term->field >= header->field_count || term->shape >= KPI_SHAPE_COUNT ||
            !(term->layer == KPI_LAYER_X || term->layer == KPI_LAYER_Y ||
              is_layer(layers, layer_count, term->layer, false)) ||
            !(term->slope_map == KPI_NO_LAYER ||
              is_layer(layers, layer_count, term->slope_map, true)) ||
            !isfinite(term->origin) || !isfinite(term->scale) || term->scale == 0 ||
            !isfinite(term->centre) || !(term->low <= term->high))
            return false;
    }
    const bool has_key_terms = header->version > 1 && header->method == KPI_METHOD_PATCH;
    return holds_exactly(header, KPI_SECTION_KEY_TERMS,
                         has_key_terms ? (uint64_t)count * header->key_count : 0);
}
