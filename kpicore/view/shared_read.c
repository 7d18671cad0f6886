/* Shares a read among threads, so that no bit depends on how many there are. */
#include "view/shared_read.h"

#include "base/order.h"
#include "base/scan.h"
#include "model/kinds.h"
#include "view/window_rows.h"

#include <math.h>

/* At about 1 ns a pixel, this is a few times what starting a thread costs. */
#define PIXELS_FOR_A_THREAD 131072.0
/* The plainest pixels are so quick that a thread was measured to need this many times as many. */
#define PLAIN_PIXELS_FOR_ONE 5.0
/* With this many bands each, whole bands keep the threads about equally busy. */
#define BANDS_FOR_A_THREAD 4

typedef struct {
    const shared_read *read;
    kpi_model *const *models;
    size_t parts;
} sharing;

/* 0 if the text is no count. */
static int read_count(const char *text)
{
    int count = 0;
    if (option_word_is(text, "ALL_CPUS"))
        count = kpi_processor_count();
    else if (!scan_integer(&text, 9, &count) || *text != '\0')
        return 0;
    return KPI_LESSER(count, KPI_MAX_THREADS);
}

kpi_status shared_read_choose_threads(const view_request *asked, int *threads)
{
    const char *text = option_value(asked->options, "NUM_THREADS");
    *threads = text ? read_count(text) : 0;
    if (text && *threads < 1)
        return REFUSE_VALUE(asked, "NUM_THREADS", "is no count. Give 1 or more, or ALL_CPUS.");
    return KPI_OK;
}

static bool goes_by_bands(const shared_read *read, size_t parts)
{
    return read->band_count >= BANDS_FOR_A_THREAD * parts || (size_t)read->window.rows < parts;
}

static void mark_nodata(const kpi_window *window, const kpi_buffer *buffer, double nodata)
{
    for (int32_t row = 0; row < window->rows; row++) {
        void *line = (char *)buffer->pixels + row * buffer->row_stride;
        float *floats = line;
        double *doubles = line;
        for (int32_t i = 0; buffer->type == KPI_FLOAT32 && i < window->columns; i++)
            floats[i] = isnan(floats[i]) ? (float)nodata : floats[i];
        for (int32_t i = 0; buffer->type == KPI_FLOAT64 && i < window->columns; i++)
            doubles[i] = isnan(doubles[i]) ? nodata : doubles[i];
    }
}

/* A part always has the same handle, whose caches then serve its strip of the next band too. */
static kpi_status read_part(void *context, size_t part, kpi_error *error)
{
    const sharing *job = context;
    const shared_read *read = job->read;
    const bool by_bands = goes_by_bands(read, job->parts);
    const uint64_t total = by_bands ? read->band_count : (uint64_t)read->window.rows;
    const size_t from = total * part / job->parts, to = total * (part + 1) / job->parts;
    const int32_t top = by_bands ? 0 : (int32_t)from;
    const kpi_window strip =
        window_rows(&read->window, top, by_bands ? read->window.rows : (int32_t)(to - from));
    for (size_t i = by_bands ? from : 0; i < (by_bands ? to : read->band_count); i++) {
        kpi_query query = read->query;
        kpi_buffer buffer = read->buffer;
        band_times_ask(read->times, read->bands[i], &query);
        buffer.pixels =
            (char *)buffer.pixels + (ptrdiff_t)i * read->band_stride + top * buffer.row_stride;
        KPI_TRY(kpi_model_query_window(job->models[part], &query, &strip, &buffer, error));
        if (!isnan(read->nodata))
            mark_nodata(&strip, &buffer, read->nodata);
    }
    return KPI_OK;
}

/* Such a raster may hold only a few steps, and threads would take them from each other. */
static bool has_dated_raster(const model_handles *handles)
{
    for (size_t i = 0; i < kpi_model_covariate_count(handles->models[0]); i++)
        if (handles->rasters[i].read && kpi_model_covariate(handles->models[0], i)->varies)
            return true;
    return false;
}

static bool has_plain_pixels(const shared_read *read, const kpi_model *model)
{
    return read->query.quantity == KPI_VALUE && read->query.member == 0 &&
           read->query.quantile == 0 && !kpi_model_traits(model)->value &&
           kpi_model_info(model)->method == KPI_METHOD_PATCH &&
           kpi_model_covariate_count(model) == 0;
}

static int count_parts(const shared_read *read, const model_handles *handles, int threads)
{
    const kpi_info *model = kpi_model_info(handles->models[0]);
    const double steps = read->times->ends ? (double)model->step_count / read->times->count : 1;
    const double pixels = (double)read->band_count * read->window.columns * read->window.rows /
                          (has_plain_pixels(read, handles->models[0]) ? PLAIN_PIXELS_FOR_ONE : 1);
    const double most = fmin(pixels * fmax(steps, 1) / PIXELS_FOR_A_THREAD,
                             fmax((double)read->band_count, read->window.rows));
    if (most < 2 || has_dated_raster(handles))
        return 1;
    const char *setting = threads ? NULL : view_host_setting("GDAL_NUM_THREADS");
    return (int)fmax(fmin(setting ? read_count(setting) : threads, most), 1);
}

kpi_status shared_read_run(const shared_read *read, model_handles *handles, int threads,
                           kpi_error *error)
{
    const int parts = count_parts(read, handles, threads);
    sharing job = {read, handles->models, (size_t)parts};
    if (parts == 1)
        return read_part(&job, 0, error);
    KPI_TRY(model_handles_extend(handles, parts, error));
    return kpi_parallel(parts, job.parts, read_part, &job, error);
}
