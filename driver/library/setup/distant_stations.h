/* Finds stations far from all the rest, such as a country's overseas ones. */
#ifndef KPI_DISTANT_STATIONS_H
#define KPI_DISTANT_STATIONS_H

#include "library/setup/region.h"

/* Leaves out those too far from a border to say anything about it. */
bool distant_leave_out(station_set *stations, OGRSpatialReferenceH crs, const region *area);

/* Marks those that distant_leave_out() takes, however many more stations there turn out to be. */
void distant_mark_for_good(station_set *stations, OGRSpatialReferenceH crs, const region *area);

/* Warns of those that stretch the hull. */
bool distant_warn(station_set *stations, OGRSpatialReferenceH crs);

#endif
