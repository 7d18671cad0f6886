/* Brings the stations into the model's CRS, and finds the region and the default raster. */
#ifndef KPI_PLACING_H
#define KPI_PLACING_H

#include "library/setup/border.h"
#include "library/setup/default_grid.h"

typedef struct {
    border_options border;
    double radius;       /* km; NaN for none */
    double border_value; /* NaN if not given */
    const char *t_srs;
    grid_options grid;
} region_options;

/* Set the first three, and leave the rest zero. */
typedef struct {
    const region_options *options;
    const lent_source *lent;
    char ***files;            /* gets those that are read */
    OGRSpatialReferenceH crs; /* the model's */
    region area;
    kpi_grid grid;
    region early_area; /* for placing_mark_distant() */
    bool has_looked_early;
} placing;

/* What can be done before the readings are read. */
bool placing_begin(placing *place);

/* An input_distance_test whose context is the placing, where a border or -like gives the region. */
void placing_mark_distant(void *place, OGRSpatialReferenceH crs, size_t count, const double *x,
                          const double *y, bool *is_distant);

/* For the input's read_border, with the placing as its context. */
OGRGeometryH placing_read_border(void *place, OGRSpatialReferenceH crs);

/* Moves the stations from `crs`, and merges those that then share a position. */
bool placing_project(placing *place, OGRSpatialReferenceH crs, station_set *stations);

/* Finds the region and the grid, and leaves out the stations that are far from a border. */
bool placing_finish(placing *place, OGRSpatialReferenceH readings_crs, station_set *stations);

void placing_free(placing *place);

#endif
