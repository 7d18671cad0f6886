/* The region where no border is given. */
#ifndef KPI_HULL_H
#define KPI_HULL_H

#include "library/setup/stations.h"

/* The stations' convex hull with a margin, as a set of polygons. Stations around a pole give a
 * cap, and stations around the globe a belt. `period` is 0 in a projected CRS. */
OGRGeometryH hull_around(const station_set *stations, double period);

#endif
