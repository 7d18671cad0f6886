/* A model as the KPI driver's open options show it: a grid, dated bands, and their pixels.
 *
 * The driver, gdal_kpi and the Python package all read through this. It needs no plugin, and
 * reports only through its arguments. One thread uses a view at a time; views share nothing. */
#ifndef KPI_VIEW_H
#define KPI_VIEW_H

#include "view/option_table.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct kpi_view kpi_view;

typedef enum {
    KPI_VIEW_ARRAY = 0,
    KPI_VIEW_BANDS, /* of a GDAL dataset, so no more than GDAL_MAX_BAND_COUNT */
    KPI_VIEW_POINTS /* that may bring their own covariates, so no raster of those is needed */
} kpi_view_use;

/* Belongs to the view, and grows only at its end. No string is NULL; lists end with NULL. */
typedef struct {
    kpi_grid grid;
    const char *crs; /* WKT */
    kpi_pixel_type type;
    size_t band_count;
    const double *times; /* of each band, or the start of its period */
    const double *ends;  /* of each band's period, which lacks its end; NULL without AGGREGATE */
    bool has_time;       /* false if the readings had none: one band, whose time means nothing */
    bool labels_bands;   /* BAND_LABELS */
    const char *name;    /* fit for a netCDF variable */
    const char *long_name;
    const char *units; /* may be empty */
    /* CF attributes as key=value. The variable's hold long_name, units and cell_methods. */
    const char *const *attributes;
    const char *const *time_attributes, *const *x_attributes, *const *y_attributes;
    const char *const *warnings;   /* about the options, for the caller to pass on */
    double time_origin, time_unit; /* the CF coordinate of a time t is (t - origin) / unit */
    const kpi_query *query;        /* what all bands ask, but for the times */
    double nodata;                 /* what kpi_view_read() gives in place of NaN */
    /* A start and an end for each band, or NULL where bands are instants. Without AGGREGATE they
     * are the steps' own periods. In a cycle they reach from the first year or day to the last,
     * while `times` and `ends` lie in the first. */
    const double *bounds;
    bool is_cycle;
    const char *const *global_attributes; /* as key=value; those of the fit's -mo */
} kpi_view_info;

/* `path` may be any of GDAL's virtual files. `options` is NULL or NAME=VALUE, ..., NULL; an unknown
 * name is a warning. One that cannot be served is KPI_ERR_ARGUMENT. */
KPI_API kpi_status kpi_view_open(const char *path, const char *const *options, kpi_view_use use,
                                 kpi_view **view, kpi_error *error);
/* The same for a command: messages name its flags. */
kpi_status kpi_view_open_by_flags(const char *path, const char *const *options, kpi_view_use use,
                                  kpi_view **view, kpi_error *error);
KPI_API void kpi_view_close(kpi_view *view);

KPI_API const kpi_view_info *kpi_view_describe(const kpi_view *view);

/* With the rasters of DEM and COVARIATES attached. It belongs to the view. */
KPI_API kpi_model *kpi_view_model(kpi_view *view);

/* What a band, counted from 0, asks of the model. */
KPI_API kpi_query kpi_view_query(const kpi_view *view, size_t band);

/* Evaluates `count` bands, the i-th at buffer->pixels + i * band_stride bytes. The window may be of
 * any grid; every n-th cell from k on is x_offset = k + (1 - n) / 2.0 and x_size = n * columns.
 * A large read uses NUM_THREADS or GDAL_NUM_THREADS threads, which changes no bit. */
KPI_API kpi_status kpi_view_read(kpi_view *view, const size_t *bands, size_t count,
                                 const kpi_window *window, const kpi_buffer *buffer,
                                 ptrdiff_t band_stride, kpi_error *error);

/* Makes the read that is under way, and any later one, fail with KPI_ERR_CANCELLED. Unlike the
 * other calls, it may come from another thread. */
KPI_API void kpi_view_cancel(kpi_view *view);

#ifdef __cplusplus
}
#endif
#endif
