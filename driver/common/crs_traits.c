/* What the readers, the fit and the plugin must agree on about a CRS. */
#include "common/crs_traits.h"

#include <cpl_port.h>
#include <math.h>

bool crs_same(OGRSpatialReferenceH a, OGRSpatialReferenceH b)
{
    const char *const options[] = {"CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS",
                                   "IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", NULL};
    return a == b || (a && b && OSRIsSameEx(a, b, options));
}

double crs_period(OGRSpatialReferenceH crs)
{
    if (!OSRIsGeographic(crs))
        return 0;
    /* WKT rounds the unit, and a turn has to be exactly 360 degrees. */
    const double period = 2 * M_PI / OSRGetAngularUnits(crs, NULL);
    return fabs(period - round(period)) < 1e-6 ? round(period) : period;
}
