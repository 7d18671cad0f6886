/* The file has three parts: the directories, which are held in memory; a table with the offset of
 * each tile and then one with its size; and the tiles, by level, band, row and column. */
#include "view/virtual_tiff.h"

#include "base/plain_text.h"
#include "base/status.h"
#include "view/gdal_labels.h"
#include "view/tiff_metadata.h"

#include <math.h>
#include <string.h>

#define TILE_SIDE 256
#define MOST_LEVELS 32
#define MOST_TAGS 24
#define HEADER_SIZE 16
#define ENTRY_SIZE 20
#define DIRECTORY_SIZE (8 + MOST_TAGS * ENTRY_SIZE + 8)
#define FIRST_GEOTIFF_TAG 33550
#define LAST_GEOTIFF_TAG 34737

enum {
    ASCII = 2,
    SHORT = 3,
    LONG = 4,
    DOUBLE = 12,
    LONG8 = 16
};

typedef struct {
    kpi_grid grid;
    uint64_t across, down, first_tile, tile_count;
} level;

struct virtual_tiff {
    kpi_view *view;
    level levels[MOST_LEVELS];
    int level_count;
    int32_t tile_columns, tile_rows;
    size_t pixel_size, tile_size;
    uint64_t tile_count, tables_at, tiles_at;
    unsigned char *head;
    size_t head_size;
    bool ran_out;
    unsigned char *tile; /* the last one that was computed */
    uint64_t held_tile;
};

/* TIFF asks for a multiple of 16. */
static int32_t tile_side(int32_t side)
{
    return side < TILE_SIDE ? (side + 15) / 16 * 16 : TILE_SIDE;
}

/* As in the driver, each overview halves the sides, until one tile holds it. */
static void lay_out_levels(virtual_tiff *tiff, const kpi_view_info *view)
{
    for (level *next = tiff->levels;; next++) {
        next->grid = gdal_labels_overview(&view->grid, tiff->level_count++);
        next->across = (uint64_t)(next->grid.columns - 1) / TILE_SIDE + 1;
        next->down = (uint64_t)(next->grid.rows - 1) / TILE_SIDE + 1;
        next->first_tile = tiff->tile_count;
        next->tile_count = next->across * next->down * view->band_count;
        tiff->tile_count += next->tile_count;
        if (next->across * next->down == 1)
            return;
    }
}

/* Adds bytes to the head, and returns where they start. */
static uint64_t store(virtual_tiff *tiff, const void *bytes, size_t size)
{
    const size_t start = tiff->head_size, end = start + size + size % 2;
    unsigned char *head = realloc(tiff->head, end);
    tiff->ran_out |= !head;
    if (!head)
        return 0;
    memset(head + start, 0, end - start);
    if (bytes)
        memcpy(head + start, bytes, size);
    tiff->head = head;
    tiff->head_size = end;
    return start;
}

typedef struct {
    virtual_tiff *tiff;
    uint64_t count;
    unsigned char entries[MOST_TAGS][ENTRY_SIZE];
} directory;

/* Tags come in rising order. `field` has the values if they fit, and else their offset. */
static void add_entry(directory *tags, uint16_t tag, uint16_t type, uint64_t count, uint64_t field)
{
    unsigned char *entry = tags->entries[tags->count++];
    memcpy(entry, &tag, 2);
    memcpy(entry + 2, &type, 2);
    memcpy(entry + 4, &count, 8);
    memcpy(entry + 12, &field, 8);
}

static size_t size_of_type(uint16_t type)
{
    return type == ASCII ? 1 : type == SHORT ? 2 : type == LONG ? 4 : 8;
}

static void add_values(directory *tags, uint16_t tag, uint16_t type, size_t count,
                       const void *values)
{
    const size_t size = count * size_of_type(type);
    uint64_t field = 0;
    if (size <= sizeof field)
        memcpy(&field, values, size);
    else
        field = store(tags->tiff, values, size);
    add_entry(tags, tag, type, count, field);
}

static void add_long(directory *tags, uint16_t tag, uint32_t value)
{
    add_values(tags, tag, LONG, 1, &value);
}

static void add_shorts(directory *tags, uint16_t tag, size_t count, uint16_t value)
{
    uint16_t *values = KPI_NEW(uint16_t, count);
    tags->tiff->ran_out |= !values;
    for (size_t i = 0; values && i < count; i++)
        values[i] = value;
    if (values && count > 0)
        add_values(tags, tag, SHORT, count, values);
    free(values);
}

static void add_text(directory *tags, uint16_t tag, const char *text)
{
    add_values(tags, tag, ASCII, strlen(text) + 1, text);
}

static uint64_t table_entry(const virtual_tiff *tiff, uint64_t index)
{
    return index < tiff->tile_count ? tiff->tiles_at + index * tiff->tile_size : tiff->tile_size;
}

static void add_table(directory *tags, uint16_t tag, uint64_t first, uint64_t count)
{
    add_entry(tags, tag, LONG8, count,
              count == 1 ? table_entry(tags->tiff, first) : tags->tiff->tables_at + 8 * first);
}

static void copy_geotiff_tags(directory *tags, const unsigned char *pattern)
{
    uint32_t start;
    uint16_t count;
    memcpy(&start, pattern + 4, 4);
    memcpy(&count, pattern + start, 2);
    for (size_t i = 0; i < count; i++) {
        struct {
            uint16_t tag, type;
            uint32_t count, offset;
        } entry;
        memcpy(&entry, pattern + start + 2 + i * sizeof entry, sizeof entry);
        const bool is_inline = entry.count * size_of_type(entry.type) <= sizeof entry.offset;
        if (entry.tag >= FIRST_GEOTIFF_TAG && entry.tag <= LAST_GEOTIFF_TAG &&
            tags->count < MOST_TAGS - 2)
            add_values(tags, entry.tag, entry.type, entry.count,
                       is_inline ? (const void *)&entry.offset : pattern + entry.offset);
    }
}

static void add_layout(directory *tags, const level *image, size_t bands)
{
    const virtual_tiff *tiff = tags->tiff;
    add_long(tags, 254, image != tiff->levels);                     /* NewSubfileType: overview */
    add_long(tags, 256, (uint32_t)image->grid.columns);             /* ImageWidth */
    add_long(tags, 257, (uint32_t)image->grid.rows);                /* ImageLength */
    add_shorts(tags, 258, bands, (uint16_t)(8 * tiff->pixel_size)); /* BitsPerSample */
    add_shorts(tags, 259, 1, 1);                                    /* Compression: none */
    add_shorts(tags, 262, 1, 1);                                    /* Photometric: grey */
    add_shorts(tags, 277, 1, (uint16_t)bands);                      /* SamplesPerPixel */
    add_shorts(tags, 284, 1, bands > 1 ? 2 : 1);                    /* PlanarConfiguration */
    add_long(tags, 322, (uint32_t)tiff->tile_columns);              /* TileWidth */
    add_long(tags, 323, (uint32_t)tiff->tile_rows);                 /* TileLength */
    add_table(tags, 324, image->first_tile, image->tile_count);     /* TileOffsets */
    add_table(tags, 325, tiff->tile_count + image->first_tile, image->tile_count); /* and sizes */
    add_shorts(tags, 338, bands - 1, 0); /* ExtraSamples */
    add_shorts(tags, 339, bands, 3);     /* SampleFormat: float */
}

static void write_directory(virtual_tiff *tiff, int index, const unsigned char *pattern,
                            const char *metadata)
{
    directory tags = {.tiff = tiff};
    add_layout(&tags, &tiff->levels[index], kpi_view_describe(tiff->view)->band_count);
    if (index == 0) {
        copy_geotiff_tags(&tags, pattern);
        add_text(&tags, 42112, metadata); /* GDAL_METADATA */
    }
    char nodata[32] = "nan";
    if (!isnan(kpi_view_describe(tiff->view)->nodata))
        kpi_print(nodata, sizeof nodata, "%.17g", kpi_view_describe(tiff->view)->nodata);
    add_text(&tags, 42113, nodata); /* GDAL_NODATA */
    if (tiff->ran_out)
        return;
    const uint64_t start = HEADER_SIZE + (uint64_t)index * DIRECTORY_SIZE;
    const uint64_t next = index + 1 < tiff->level_count ? start + DIRECTORY_SIZE : 0;
    memcpy(tiff->head + start, &tags.count, 8);
    memcpy(tiff->head + start + 8, tags.entries, tags.count * ENTRY_SIZE);
    memcpy(tiff->head + start + 8 + tags.count * ENTRY_SIZE, &next, 8);
}

static void write_head(virtual_tiff *tiff, const unsigned char *pattern, const char *metadata)
{
    const uint16_t version[] = {43, 8, 0};
    const uint64_t first_directory = HEADER_SIZE;
    tiff->head_size = 0;
    store(tiff, pattern, 2); /* the byte order */
    store(tiff, version, sizeof version);
    store(tiff, &first_directory, sizeof first_directory);
    store(tiff, NULL, (size_t)tiff->level_count * DIRECTORY_SIZE);
    for (int index = 0; index < tiff->level_count; index++)
        write_directory(tiff, index, pattern, metadata);
}

kpi_status virtual_tiff_open(kpi_view *view, const unsigned char *pattern, virtual_tiff **opened,
                             kpi_error *error)
{
    virtual_tiff *tiff = *opened = KPI_NEW(virtual_tiff, 1);
    if (!tiff)
        return KPI_NO_MEMORY(error);
    const kpi_view_info *info = kpi_view_describe(view);
    *tiff = (virtual_tiff){.view = view,
                           .tile_columns = tile_side(info->grid.columns),
                           .tile_rows = tile_side(info->grid.rows),
                           .pixel_size = info->type == KPI_FLOAT64 ? sizeof(double) : sizeof(float),
                           .held_tile = UINT64_MAX};
    tiff->tile_size = tiff->pixel_size * (size_t)(tiff->tile_columns * tiff->tile_rows);
    lay_out_levels(tiff, info);
    if (info->band_count > UINT16_MAX || tiff->levels[0].tile_count > INT32_MAX / 8)
        return KPI_FAIL(error, KPI_ERR_LIMIT,
                        "%zu bands of %d x %d cells are too many for a TIFF; choose fewer with "
                        "TIME, TIME_STEP or RESOLUTION, or install the KPI driver",
                        info->band_count, info->grid.columns, info->grid.rows);
    char *metadata = tiff_metadata_write(view);
    tiff->tile = malloc(tiff->tile_size);
    tiff->ran_out = !metadata || !tiff->tile;
    /* The head points at what follows it, so the first pass only finds its size. */
    for (int pass = 0; pass < 2 && !tiff->ran_out; pass++) {
        write_head(tiff, pattern, metadata);
        tiff->tables_at = tiff->head_size;
        tiff->tiles_at = tiff->tables_at + 2 * tiff->tile_count * sizeof(uint64_t);
    }
    free(metadata);
    return tiff->ran_out ? KPI_NO_MEMORY(error) : KPI_OK;
}

void virtual_tiff_close(virtual_tiff *tiff)
{
    if (!tiff)
        return;
    free(tiff->head);
    free(tiff->tile);
    free(tiff);
}

uint64_t virtual_tiff_size(const virtual_tiff *tiff)
{
    return tiff->tiles_at + tiff->tile_count * tiff->tile_size;
}

/* A tile on the edge is evaluated whole: the grid goes on beyond the raster. */
static kpi_status compute_tile(virtual_tiff *tiff, uint64_t index, kpi_error *error)
{
    if (index == tiff->held_tile)
        return KPI_OK;
    const level *image = tiff->levels;
    while (index >= image->first_tile + image->tile_count)
        image++;
    const uint64_t place = index - image->first_tile, row = place / image->across;
    const size_t band = (size_t)(row / image->down);
    const kpi_window window = {image->grid,
                               (double)(place % image->across * TILE_SIDE),
                               (double)(row % image->down * TILE_SIDE),
                               tiff->tile_columns,
                               tiff->tile_rows,
                               tiff->tile_columns,
                               tiff->tile_rows};
    const kpi_buffer buffer = {tiff->tile, kpi_view_describe(tiff->view)->type,
                               (ptrdiff_t)tiff->pixel_size * tiff->tile_columns};
    const kpi_status status = kpi_view_read(tiff->view, &band, 1, &window, &buffer, 0, error);
    tiff->held_tile = status == KPI_OK ? index : UINT64_MAX;
    return status;
}

kpi_status virtual_tiff_read(virtual_tiff *tiff, uint64_t offset, size_t size, void *bytes,
                             kpi_error *error)
{
    for (unsigned char *to = bytes, *end = to + size; to < end;) {
        const unsigned char *piece = tiff->head;
        uint64_t entry, piece_size = tiff->head_size, skipped = offset;
        if (offset >= tiff->tiles_at) {
            KPI_TRY(compute_tile(tiff, (offset - tiff->tiles_at) / tiff->tile_size, error));
            piece = tiff->tile;
            piece_size = tiff->tile_size;
            skipped = (offset - tiff->tiles_at) % piece_size;
        } else if (offset >= tiff->tables_at) {
            entry = table_entry(tiff, (offset - tiff->tables_at) / sizeof entry);
            piece = (const unsigned char *)&entry;
            piece_size = sizeof entry;
            skipped = (offset - tiff->tables_at) % piece_size;
        }
        const size_t count = (size_t)fmin((double)(piece_size - skipped), (double)(end - to));
        memcpy(to, piece + skipped, count);
        to += count;
        offset += count;
    }
    return KPI_OK;
}
