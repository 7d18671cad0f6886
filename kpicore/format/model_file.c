/* Reads the header of either version, and whole sections. */
#include "format/model_file.h"

#include "base/status.h"
#include "format/file_header.h"

#include <string.h>

#define MOST_SECTIONS 1024
#define CONTRADICTS(error) KPI_DAMAGED(error, "its header contradicts itself")

static kpi_status read_first_version(kpi_file *file, kpi_field_counter count_fields,
                                     kpi_error *error)
{
    uint8_t bytes[KPI_FIRST_HEADER_SIZE];
    KPI_TRY(kpi_pages_read(&file->pages, 0, bytes, sizeof bytes, 1, error));
    file->layers = KPI_NEW(kpi_layer, 1);
    file->terms = KPI_NEW(kpi_term, 1);
    if (!file->layers || !file->terms)
        return KPI_NO_MEMORY(error);
    file->layer_count = file->term_count =
        kpi_first_header_decode(bytes, &file->header, file->layers, file->terms);
    file->header.field_count = count_fields(file->header.kind);
    return kpi_header_is_valid(&file->header) ? KPI_OK : CONTRADICTS(error);
}

static kpi_status enter_section(kpi_header *header, const char tag[4], uint64_t offset,
                                uint64_t size, kpi_error *error)
{
    for (kpi_section section = 0; section < KPI_SECTION_COUNT; section++) {
        if (memcmp(tag, kpi_section_tag(section), 4) != 0)
            continue;
        if (header->offsets[section] != 0)
            return KPI_DAMAGED(error, "it has a section twice");
        header->offsets[section] = offset;
        header->sizes[section] = size;
        return KPI_OK;
    }
    if (tag[0] >= 'a' && tag[0] <= 'z') /* such a section may be skipped */
        return KPI_OK;
    return KPI_FAIL(error, KPI_ERR_VERSION,
                    "the model has a part that this release does not know; upgrade gdal-kpi");
}

static kpi_status read_directory(kpi_file *file, kpi_error *error)
{
    kpi_header *header = &file->header;
    uint32_t count;
    header->salt = file->pages.salt;
    KPI_TRY(kpi_pages_read(&file->pages, KPI_MAGIC_SIZE + 8, &header->page_count, 1, 8, error));
    KPI_TRY(kpi_pages_read(&file->pages, KPI_DIRECTORY_START - 4, &count, 1, 4, error));
    if (count > MOST_SECTIONS)
        return CONTRADICTS(error);
    uint64_t offset = KPI_DIRECTORY_START + count * KPI_DIRECTORY_ENTRY, size = 0;
    for (uint32_t i = 0; i < count; i++, offset += size) {
        const uint64_t entry = KPI_DIRECTORY_START + i * KPI_DIRECTORY_ENTRY;
        char tag[4];
        KPI_TRY(kpi_pages_read(&file->pages, entry, tag, sizeof tag, 1, error));
        KPI_TRY(kpi_pages_read(&file->pages, entry + sizeof tag, &size, 1, sizeof size, error));
        KPI_TRY(enter_section(header, tag, offset, size, error));
    }
    return KPI_OK;
}

static kpi_status read_layers_and_terms(kpi_file *file, kpi_error *error)
{
    file->layer_count = kpi_section_items(&file->header, KPI_SECTION_LAYERS);
    file->term_count = kpi_section_items(&file->header, KPI_SECTION_TERMS);
    file->layers = KPI_NEW(kpi_layer, file->layer_count);
    file->terms = KPI_NEW(kpi_term, file->term_count);
    kpi_status status = file->layers && file->terms ? KPI_OK : KPI_NO_MEMORY(error);
    uint8_t *layers = kpi_file_load(file, KPI_SECTION_LAYERS, &status, error);
    uint8_t *terms = kpi_file_load(file, KPI_SECTION_TERMS, &status, error);
    for (size_t i = 0; status == KPI_OK && i < file->layer_count; i++)
        kpi_layer_decode(layers + i * kpi_section_item_size(KPI_SECTION_LAYERS), file->layers + i);
    for (size_t i = 0; status == KPI_OK && i < file->term_count; i++)
        kpi_term_decode(terms + i * kpi_section_item_size(KPI_SECTION_TERMS), file->terms + i);
    free(layers);
    free(terms);
    return status;
}

static kpi_status read_second_version(kpi_file *file, kpi_field_counter count_fields,
                                      kpi_error *error)
{
    uint8_t bytes[KPI_PROPERTIES_SIZE];
    kpi_header *header = &file->header;
    KPI_TRY(read_directory(file, error));
    if (header->sizes[KPI_SECTION_PROPERTIES] < sizeof bytes)
        return CONTRADICTS(error);
    KPI_TRY(kpi_pages_read(&file->pages, header->offsets[KPI_SECTION_PROPERTIES], bytes,
                           sizeof bytes, 1, error));
    kpi_properties_decode(bytes, header);
    header->field_count = count_fields(header->kind);
    if (header->page_count != file->pages.count)
        return KPI_DAMAGED(error, "it is cut short or has bytes added");
    return kpi_header_is_valid(header) ? read_layers_and_terms(file, error) : CONTRADICTS(error);
}

kpi_status kpi_file_open(kpi_file *file, kpi_field_counter count_fields, kpi_error *error)
{
    kpi_header *header = &file->header;
    KPI_TRY(kpi_pages_open(&file->pages, error));
    KPI_TRY(kpi_pages_read(&file->pages, KPI_MAGIC_SIZE, &header->version, 1, 4, error));
    if (header->version == 0)
        return CONTRADICTS(error);
    KPI_TRY((header->version == 1 ? read_first_version : read_second_version)(file, count_fields,
                                                                              error));
    if (header->page_count != file->pages.count)
        return KPI_DAMAGED(error, "it is cut short or has bytes added");
    if (!kpi_layers_are_valid(header, file->layers, file->layer_count) ||
        !kpi_terms_are_valid(header, file->layers, file->layer_count, file->terms,
                             file->term_count))
        return KPI_DAMAGED(error, "its covariates are malformed");
    file->step = kpi_step_layout_of(header, file->layers, file->terms, file->term_count);
    if (header->sizes[KPI_SECTION_STEPS] !=
        file->step.size * kpi_section_items(header, KPI_SECTION_TIMES))
        return KPI_DAMAGED(error, "its steps do not match its times");
    file->row_bytes = malloc(file->step.row_size);
    return file->row_bytes ? KPI_OK : KPI_NO_MEMORY(error);
}

void kpi_file_close(kpi_file *file)
{
    kpi_pages_close(&file->pages);
    free(file->layers);
    free(file->terms);
    free(file->row_bytes);
}

kpi_status kpi_file_read_cells(kpi_file *file, size_t layer, uint64_t first, size_t count,
                               float *cells, kpi_error *error)
{
    const size_t steps = kpi_section_items(&file->header, KPI_SECTION_TIMES);
    for (size_t before = 0; before < layer; before++)
        first += kpi_layer_cells(&file->layers[before], steps);
    return kpi_pages_read(&file->pages,
                          file->header.offsets[KPI_SECTION_CELLS] + first * sizeof *cells, cells,
                          count, sizeof *cells, error);
}

void *kpi_file_load(kpi_file *file, kpi_section section, kpi_status *status, kpi_error *error)
{
    if (*status != KPI_OK)
        return NULL;
    const uint64_t size = file->header.sizes[section];
    const size_t width = kpi_section_width(section);
    void *copy = size < SIZE_MAX ? kpi_allocate(size + 1, 1) : NULL;
    *status = copy ? kpi_pages_read(&file->pages, file->header.offsets[section], copy, size / width,
                                    width, error)
                   : KPI_NO_MEMORY(error);
    if (*status == KPI_OK)
        return copy;
    free(copy);
    return NULL;
}
