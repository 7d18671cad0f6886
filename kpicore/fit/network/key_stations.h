/* The border as the fit sees it, and the stations inside it: the keys. */
#ifndef KPI_KEY_STATIONS_H
#define KPI_KEY_STATIONS_H

#include "fit/network/earth.h"
#include "format/file_layout.h"
#include "kpi_fit.h"

typedef struct {
    kpi_box box;
    double period;    /* of x where the box goes right round the globe, else 0 */
    double scales[2]; /* km for a unit of x and of y, at the centre */
    size_t key_count;
    uint32_t *keys; /* stations by rising y, so that a row's amplitudes lie together in the file */
    double *key_x, *key_y;
} kpi_region;

/* `region` can be freed whatever the result. */
kpi_status kpi_region_find(kpi_region *region, const kpi_readings *readings,
                           const kpi_border *border, const kpi_earth *earth, kpi_error *error);
void kpi_region_free(kpi_region *region);

/* As `scales`, but at any place. Never zero, even at a pole. */
void kpi_region_scales(const kpi_region *region, const kpi_earth *earth, double x, double y,
                       double scales[2]);

#endif
