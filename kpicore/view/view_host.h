/* What a view needs of its surroundings: the model's bytes, rasters and settings. view_host.c
 * gives them through GDAL. The rest of this folder needs only kpicore and libc, so that with
 * view_host_files.c in its place Python reads a model and loads no GDAL. */
#ifndef KPI_VIEW_HOST_H
#define KPI_VIEW_HOST_H

#include "view/text_list.h"

#include <kpi.h>

typedef struct view_host view_host;

/* `source` may be read from several threads at once until the host is closed. It has no `close`.
 * `host` needs closing after a failure too. */
kpi_status view_host_open(const char *path, view_host **host, kpi_source *source, kpi_error *error);
void view_host_close(view_host *host);

/* Opens a raster for that covariate of the model. It too may be read from several threads at once,
 * until the host is closed. */
kpi_status view_host_open_raster(view_host *host, const char *path, kpi_model *model,
                                 size_t covariate, kpi_raster *raster, text_list *warnings,
                                 kpi_error *error);

/* Why a raster could last not be read, or NULL. It is told once. */
const char *view_host_take_cause(view_host *host);

/* One of GDAL's configuration options, or NULL. */
const char *view_host_setting(const char *name);

#endif
