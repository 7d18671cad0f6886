/* Chooses the default raster. */
#ifndef KPI_DEFAULT_GRID_H
#define KPI_DEFAULT_GRID_H

#include "common/flag.h"
#include "library/setup/region.h"

/* NaN where not given. */
typedef struct {
    double resolution[2], size[2], extent[4], x_extent[2], y_extent[2];
    bool aligns;
    const char *like;
} grid_options;

extern const flag grid_flags[];

/* What can be checked before any file is read. */
bool grid_check_options(const grid_options *options);

/* The x at the middle of the extent asked for, or NaN. */
double grid_wanted_centre(const grid_options *options, double period);

/* With -like, `grid` comes in as that raster's, and is only checked. */
bool grid_choose(const grid_options *options, const region *area, kpi_grid *grid);

#endif
