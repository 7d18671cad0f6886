/* Maps a mesh into the unit square: Floater, Mean value coordinates. */
#ifndef KPI_MESH_MEAN_VALUE_H
#define KPI_MESH_MEAN_VALUE_H

#include "fit/mesh/triangulation.h"

/* Sets u and v of the inner vertices from those of the polygon. An edge shorter than `shortest`
 * is weighted as if it were that long, which moves close vertices apart; with 0, an affine map of
 * the polygon is reproduced. The weights stay positive, so no triangle flips. */
kpi_status kpi_mean_value_map(kpi_triangulation *triangulation, double shortest, kpi_error *error);

#endif
