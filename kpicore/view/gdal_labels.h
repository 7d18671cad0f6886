/* The metadata and the overviews with which GDAL shows a view, for the driver and for /vsikpi/. */
#ifndef KPI_GDAL_LABELS_H
#define KPI_GDAL_LABELS_H

#include "time/isotime.h"
#include "view/kpi_view.h"
#include "view/text_list.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Lists hold key=value. What is in the domain "KPI" stays out of exports. */
typedef struct {
    text_list items, kpi_domain;
    const char *description, *units; /* of a band; they may be empty */
    char time[ISOTIME_SIZE];
} gdal_labels;

/* These return false if memory ran out. Either way, free the labels. */
bool gdal_labels_of_dataset(kpi_view *view, gdal_labels *labels);
bool gdal_labels_of_band(const kpi_view_info *view, size_t band, gdal_labels *labels);
void gdal_labels_free(gdal_labels *labels);

/* The same extent, with its sides halved so many times. */
kpi_grid gdal_labels_overview(const kpi_grid *grid, int halvings);

/* The CF coordinate of a time, rounded to a millisecond. */
double gdal_labels_time_coordinate(const kpi_view_info *view, double time);

#ifdef __cplusplus
}
#endif
#endif
