/* Describes a view's axes as CF coordinates, in lists of key=value. */
#ifndef KPI_CF_AXES_H
#define KPI_CF_AXES_H

#include "view/text_list.h"

#include <kpi.h>

/* The coordinate of a time t is (t - origin) / unit. `ends` may be NULL. */
void cf_axes_time(const double *times, const double *ends, size_t count, double *origin,
                  double *unit, text_list *attributes);

void cf_axes_plane(const kpi_info *model, text_list *x, text_list *y);

#endif
