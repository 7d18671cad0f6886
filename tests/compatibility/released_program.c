/* A program as one was written for kpicore 0.1: fits a plane of readings with heights, validates
 * it and reads it back. Guard words behind its structs show if the library writes past them. */
#include <kpi_fit.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define SIDE 5
#define STATIONS ((size_t)SIDE * SIDE)
#define GUARD 0x600DF00Du
#define GUARDED(type)                                                                              \
    struct {                                                                                       \
        type it;                                                                                   \
        uint32_t guard;                                                                            \
    }
#define CHECK(condition)                                                                           \
    ((condition) ? (void)0 : (fprintf(stderr, "not so: %s\n", #condition), exit(EXIT_FAILURE)))

static double x[STATIONS], y[STATIONS], heights[STATIONS], values[STATIONS][2];
static const double times[2] = {0, 3600};

static kpi_readings make_readings(void)
{
    static char names[STATIONS][8];
    static const char *ids[STATIONS];
    for (int i = 0; i < SIDE * SIDE; i++) {
        const int column = i % SIDE, row = i / SIDE;
        snprintf(names[i], sizeof names[i], "S%d", i);
        ids[i] = names[i];
        x[i] = 10.15 + 0.2 * column;
        y[i] = 45.85 - 0.2 * row;
        heights[i] = 100 * (i * 7 % 11);
        for (int step = 0; step < 2; step++)
            values[i][step] = 20 + step + sin(3 * x[i]) + y[i] / 10 - 0.0065 * heights[i];
    }
    return (kpi_readings){STATIONS, 2, ids, x, y, heights, times, values[0], "EPSG:4326"};
}

static bool write_at(void *file, uint64_t offset, const void *bytes, size_t size)
{
    return fseek(file, (long)offset, SEEK_SET) == 0 && fwrite(bytes, 1, size, file) == size;
}

static bool read_heights(void *context, int32_t row, int32_t column, int32_t count, float *cells)
{
    (void)context, (void)row, (void)column;
    for (int32_t i = 0; i < count; i++)
        cells[i] = (float)heights[0];
    return true;
}

static void fit_and_validate(const char *path)
{
    static const uint32_t ring_end = 4;
    static const double corners[] = {10, 45, 11, 45, 11, 46, 10, 46};
    const kpi_readings readings = make_readings();
    GUARDED(kpi_fit_options) options = {kpi_fit_defaults(), GUARD};
    options.it.border = (kpi_border){1, &ring_end, corners};
    options.it.grid = (kpi_grid){10, 46, 0.1, 0.1, 10, 10};
    FILE *file = fopen(path, "wb");
    CHECK(file && kpi_fit(&readings, &options.it, &(kpi_sink){file, write_at}, NULL) == KPI_OK);
    CHECK(fclose(file) == 0);

    GUARDED(kpi_validation) scores = {.guard = GUARD};
    CHECK(kpi_validate(&readings, &options.it, 5, &scores.it, NULL) == KPI_OK);
    CHECK(scores.it.folds == 5 && scores.it.spline.rmse < scores.it.nearest.rmse / 2);
    kpi_validation_free(&scores.it);
    CHECK(options.guard == GUARD && scores.guard == GUARD);
}

static void read_back(kpi_model *model)
{
    const kpi_info *info = kpi_model_info(model);
    CHECK(info->station_count == STATIONS && info->step_count == 2 && info->times[1] == 3600);
    CHECK(info->uses_elevation && !info->has_heights && info->grid.columns == 10);
    const kpi_station *stations;
    CHECK(kpi_model_stations(model, &stations, NULL) == KPI_OK);
    for (size_t i = 0; i < STATIONS; i++) {
        const kpi_point point = {stations[i].x, stations[i].y, 3600, stations[i].height};
        double value;
        CHECK(kpi_model_sample(model, KPI_VALUE, &point, &value, NULL) == KPI_OK);
        CHECK(fabs(value - values[strtol(stations[i].id + 1, NULL, 10)][1]) < 1e-9);
    }

    const kpi_heights flat = {NULL, info->grid, read_heights};
    const kpi_window window = {info->grid, 1, 1, 1, 1, 1, 1};
    float pixel;
    const kpi_buffer buffer = {&pixel, KPI_FLOAT32, sizeof pixel};
    CHECK(kpi_model_use_heights(model, &flat, NULL) == KPI_OK);
    CHECK(kpi_model_render(model, KPI_VALUE, 0, &window, &buffer, NULL) == KPI_OK);
    CHECK(fabs(pixel - values[0][0]) < 1e-4);
}

int main(void)
{
    kpi_model *model;
    GUARDED(kpi_error) error = {.guard = GUARD};
    CHECK(kpi_model_open_file("missing.kpi", &model, &error.it) == KPI_ERR_IO);
    CHECK(error.it.status == KPI_ERR_IO && error.it.message[0] && error.guard == GUARD);

    fit_and_validate("model.kpi");
    CHECK(kpi_model_open_file("model.kpi", &model, NULL) == KPI_OK);
    read_back(model);
    kpi_model_close(model);
    puts("as it was");
    return EXIT_SUCCESS;
}
