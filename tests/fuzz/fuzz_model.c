/* Reads any bytes as a model. Unless the last byte is 0xFF, the pages are first given right
 * checksums, so that the fuzzer reaches all that lies behind them. */
#include "format/checksum.h"
#include "format/file_layout.h"
#include "fuzz.h"

#include <math.h>

#define SIDE 12

typedef struct {
    uint8_t *bytes;
    size_t size;
} file;

static bool read_bytes(void *context, uint64_t offset, void *buffer, size_t size)
{
    const file *from = context;
    REQUIRE(offset + size <= from->size);
    memcpy(buffer, from->bytes + offset, size);
    return true;
}

static void seal(file *model)
{
    kpi_crc crc;
    kpi_crc_init(&crc);
    model->size -= model->size % KPI_PAGE_SIZE;
    for (size_t page = 0; page < model->size / KPI_PAGE_SIZE; page++) {
        uint8_t *start = model->bytes + page * KPI_PAGE_SIZE;
        uint32_t checksum = kpi_page_checksum(&crc, kpi_load_u32(model->bytes + 12), page, start);
        kpi_little_endian(&checksum, 1, sizeof checksum);
        memcpy(start + KPI_PAGE_PAYLOAD, &checksum, sizeof checksum);
    }
}

static void evaluate(kpi_model *model, kpi_quantity quantity, double time)
{
    const kpi_grid *grid = &kpi_model_info(model)->grid;
    double pixels[SIDE * SIDE], value;
    const kpi_window window = {*grid, 0, 0, grid->columns, grid->rows, SIDE, SIDE};
    const kpi_buffer buffer = {pixels, (kpi_pixel_type)(quantity % 2), SIDE * sizeof(double)};
    const kpi_point middle = {grid->left + grid->cell_width * grid->columns / 2,
                              grid->top - grid->cell_height * grid->rows / 2, time, 100};
    kpi_error error = {0};
    if (kpi_model_render(model, quantity, time, &window, &buffer, &error) != KPI_OK)
        REQUIRE(error.status != KPI_OK && error.message[0]);
    kpi_model_sample(model, quantity, &middle, &value, NULL);
}

static void draw(kpi_model *model, double time)
{
    const kpi_grid *grid = &kpi_model_info(model)->grid;
    double pixels[SIDE * SIDE];
    const kpi_window window = {*grid, 0, 0, grid->columns, grid->rows, SIDE, SIDE};
    const kpi_buffer buffer = {pixels, KPI_FLOAT64, SIDE * sizeof(double)};
    kpi_query query = {.size = sizeof query, .time = time, .member = 1};
    kpi_model_query_window(model, &query, &window, &buffer, NULL);
    query.member = 0;
    query.quantity = KPI_PROBABILITY;
    query.threshold = (kpi_threshold){KPI_ABOVE, 1};
    kpi_model_query_window(model, &query, &window, &buffer, NULL);
}

static void explore(kpi_model *model)
{
    const kpi_info *info = kpi_model_info(model);
    const kpi_station *stations;
    if (kpi_model_verify(model, NULL) == KPI_OK) {
        REQUIRE(kpi_model_stations(model, &stations, NULL) == KPI_OK);
        for (size_t i = 0; i < info->station_count; i++)
            REQUIRE(isfinite(stations[i].x) && strlen(stations[i].id) < SIZE_MAX);
    }
    const double first = info->times[0], last = info->times[info->step_count - 1];
    draw(model, first + (last - first) / 97);
    for (kpi_quantity quantity = KPI_VALUE; quantity <= KPI_STDDEV; quantity++) {
        evaluate(model, quantity, last);
        evaluate(model, quantity, first + (last - first) * quantity / 97);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    file copy = {(uint8_t *)text_of(data, size), size};
    if (size > 0 && data[size - 1] != 0xFF)
        seal(&copy);
    const kpi_source source = {&copy, copy.size, read_bytes, NULL};
    kpi_model *model;
    if (kpi_model_open(&source, &model, NULL) == KPI_OK)
        explore(model);
    kpi_model_close(model);
    free(copy.bytes);
    return 0;
}
