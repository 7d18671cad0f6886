/* -radius: the ground within a distance of some station. */
#ifndef KPI_REACH_H
#define KPI_REACH_H

#include "library/setup/region.h"

/* Cuts `area` down to that ground, or builds it from that ground if it is zeroed; see
 * region_build(). `area` needs region_free() whatever the result. */
bool reach_limit_region(const station_set *stations, OGRSpatialReferenceH crs, double km,
                        double wanted_centre, region *area);

#endif
