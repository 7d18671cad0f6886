/* Shares a read among threads, so that no bit depends on how many there are. */
#ifndef KPI_SHARED_READ_H
#define KPI_SHARED_READ_H

#include "view/band_times.h"
#include "view/model_handles.h"

typedef struct {
    kpi_query query; /* but for its times */
    const band_times *times;
    const size_t *bands;
    size_t band_count;
    kpi_window window;
    kpi_buffer buffer;
    ptrdiff_t band_stride;
    double nodata; /* stands for NaN */
} shared_read;

/* From NUM_THREADS; 0 without it. */
kpi_status shared_read_choose_threads(const view_request *asked, int *threads);

/* With `threads` 0, GDAL_NUM_THREADS decides. */
kpi_status shared_read_run(const shared_read *read, model_handles *handles, int threads,
                           kpi_error *error);

#endif
