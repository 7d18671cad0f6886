/* Gives the readings and their places back. */
#include "model/stored_readings.h"

#include "base/order.h"
#include "base/status.h"
#include "format/step_reader.h"
#include "model/model.h"

/* The count of keys if the station is none. */
static size_t key_of(const kpi_model *model, const kpi_station *station)
{
    size_t key = 0;
    for (; key < model->file.header.key_count; key++) {
        const kpi_patch *patch = model->geometry.keys[key].patch;
        if (patch && patch->x == station->x && patch->y == station->y)
            break;
    }
    return key;
}

/* Version 1 holds no readings, but its surface passes through them. */
static kpi_status read_reading(kpi_model *model, const kpi_station *station, size_t key,
                               size_t step, double *reading, kpi_error *error)
{
    const kpi_point point = {station->x, station->y, model->times[step], station->height};
    return model->info.format_version == 1
               ? kpi_model_sample(model, KPI_VALUE, &point, reading, error)
               : kpi_read_step_keys(&model->file, step, key, 1, reading, error);
}

static kpi_status read_moving_sensor(kpi_model *model, size_t station, double *readings,
                                     kpi_error *error)
{
    kpi_moving_run run = {0};
    kpi_status status = KPI_OK;
    for (size_t step = 0; status == KPI_OK && step < model->info.step_count; step++) {
        readings[step] = NAN;
        status = kpi_read_moving_run(&model->file, step, 1, &run, error);
        for (size_t i = 0; status == KPI_OK && i < run.starts[1]; i++)
            readings[step] =
                run.items[i].station == station ? run.items[i].reading : readings[step];
    }
    kpi_moving_run_free(&run);
    return status;
}

kpi_status kpi_model_readings(kpi_model *model, size_t station, double *readings, kpi_error *error)
{
    const kpi_station *stations = NULL;
    if (station >= model->info.station_count)
        return KPI_FAIL(error, KPI_ERR_ARGUMENT, "the model has no station number %zu", station);
    if (kpi_has_moving_patches(&model->file.header))
        return read_moving_sensor(model, station, readings, error);
    KPI_TRY(kpi_model_stations(model, &stations, error));
    KPI_TRY(kpi_model_need_geometry(model, error));
    const size_t key = key_of(model, &stations[station]);
    for (size_t step = 0; step < model->info.step_count; step++) {
        double is_gap = 1;
        readings[step] = NAN;
        if (key < model->file.header.key_count)
            KPI_TRY(kpi_read_step_gaps(&model->file, step, key, 1, &is_gap, error));
        if (is_gap == 0)
            KPI_TRY(read_reading(model, &stations[station], key, step, &readings[step], error));
    }
    return KPI_OK;
}

kpi_status kpi_model_places(kpi_model *model, double time, kpi_station **places, size_t *count,
                            kpi_error *error)
{
    const size_t step = kpi_count_below(model->times, model->info.step_count - 1, time);
    const kpi_station *stations = NULL;
    kpi_moving_run run = {0};
    const bool moves = kpi_has_moving_patches(&model->file.header);
    kpi_status status = moves ? kpi_read_moving_run(&model->file, step, 1, &run, error)
                              : kpi_model_stations(model, &stations, error);
    *count = status != KPI_OK ? 0 : moves ? run.starts[1] : model->info.station_count;
    if (!(*places = KPI_NEW(kpi_station, *count)))
        status = KPI_NO_MEMORY(error);
    for (size_t i = 0; status == KPI_OK && i < *count; i++)
        (*places)[i] =
            moves ? (kpi_station){.x = run.items[i].x, .y = run.items[i].y} : stations[i];
    kpi_moving_run_free(&run);
    return status;
}
