/* The sizes and places of a file's parts. */
#include "format/file_layout.h"

#include <string.h>

static const struct {
    char tag[5];
    size_t width, numbers;
} sections[KPI_SECTION_COUNT] = {
    [KPI_SECTION_PROPERTIES] = {"PROP", 1, 1},
    [KPI_SECTION_METADATA] = {"META", 1, 1},
    [KPI_SECTION_LAYERS] = {"LAYR", 1, 108},
    [KPI_SECTION_TERMS] = {"TERM", 1, 56},
    [KPI_SECTION_TIMES] = {"TIME", 8, 1},
    [KPI_SECTION_STARTS] = {"tbeg", 8, 1},
    [KPI_SECTION_ENDS] = {"tend", 8, 1},
    [KPI_SECTION_SCALES] = {"SCAL", 8, 2},
    [KPI_SECTION_RING_ENDS] = {"RING", 4, 1},
    [KPI_SECTION_BORDER] = {"BORD", 8, 2},
    [KPI_SECTION_KNOTS_X] = {"KNTX", 8, 1},
    [KPI_SECTION_KNOTS_Y] = {"KNTY", 8, 1},
    [KPI_SECTION_PATCHES] = {"PTCH", 8, 5},
    [KPI_SECTION_PATCH_KEYS] = {"PKEY", 4, 1},
    [KPI_SECTION_KEY_TERMS] = {"KTRM", 8, 1},
    [KPI_SECTION_KNOTS_U] = {"KNTU", 8, 1},
    [KPI_SECTION_KNOTS_V] = {"KNTV", 8, 1},
    [KPI_SECTION_VERTICES] = {"VERT", 8, 4},
    [KPI_SECTION_TRIANGLES] = {"TRIA", 4, 3},
    [KPI_SECTION_STATIONS] = {"STAT", 8, 3},
    [KPI_SECTION_IDS] = {"NAME", 1, 1},
    [KPI_SECTION_VARIANCE] = {"VARI", 4, 1},
    [KPI_SECTION_ERROR_MODEL] = {"dist", 8, 1},
    [KPI_SECTION_CELLS] = {"CELL", 4, 1},
    [KPI_SECTION_STEPS] = {"STEP", 1, 1},
    [KPI_SECTION_VARIANCE_RUNS] = {"vrun", 4, 1},
    [KPI_SECTION_VARIANCE_NETS] = {"vnet", 1, 1},
    [KPI_SECTION_MOVING_ENDS] = {"MEND", 4, 1},
    [KPI_SECTION_MOVING_PATCHES] = {"MOVE", 1, 1},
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

size_t kpi_section_width(kpi_section section)
{
    return sections[section].width;
}

size_t kpi_section_item_size(kpi_section section)
{
    return sections[section].width * sections[section].numbers;
}

size_t kpi_section_items(const kpi_header *header, kpi_section section)
{
    return header->sizes[section] / kpi_section_item_size(section);
}

const char *kpi_section_tag(kpi_section section)
{
    return sections[section].tag;
}

uint64_t kpi_layer_cells(const kpi_layer *layer, size_t step_count)
{
    if (!(layer->flags & KPI_LAYER_EMBEDDED))
        return 0;
    return (uint64_t)layer->grid.columns * (uint64_t)layer->grid.rows *
           (layer->flags & KPI_LAYER_VARIES ? step_count : 1);
}

kpi_step_layout kpi_step_layout_of(const kpi_header *header, const kpi_layer *layers,
                                   const kpi_term *terms, size_t term_count)
{
    const bool mesh = header->method == KPI_METHOD_MESH, first_version = header->version == 1;
    const uint64_t keys = header->key_count;
    kpi_step_layout step = {
        .field_count = header->field_count,
        .net_columns =
            kpi_section_items(header, mesh ? KPI_SECTION_KNOTS_U : KPI_SECTION_KNOTS_X) - 4,
        .net_rows = kpi_section_items(header, mesh ? KPI_SECTION_KNOTS_V : KPI_SECTION_KNOTS_Y) - 4,
        .nets = sizeof(kpi_step_head) + (first_version ? 0 : term_count * sizeof(kpi_slope))};
    for (size_t k = 0; k < term_count; k++)
        step.varying_count += !mesh && kpi_term_varies(&terms[k], layers);
    step.stored_columns = step.net_columns - (header->flags & KPI_FLAG_PERIODIC ? 3 : 0);
    step.row_size = kpi_net_row_size(step.stored_columns, header->net_width);
    step.keys = step.nets + (uint64_t)step.field_count * step.net_rows * step.row_size;
    step.varying = step.keys + (first_version && mesh ? 0 : keys * header->readings.width);
    step.gaps = step.varying + keys * step.varying_count * sizeof(double);
    step.size = step.gaps + (keys + 7) / 8;
    return step;
}

bool kpi_identify(const void *bytes, size_t size)
{
    return bytes && size >= KPI_MAGIC_SIZE && memcmp(bytes, KPI_MAGIC, KPI_MAGIC_SIZE) == 0;
}
