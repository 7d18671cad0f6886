/* Finds stations that say nothing of their surroundings, such as a summit or a faulty sensor. */
#ifndef KPI_OUTLIERS_H
#define KPI_OUTLIERS_H

#include "fit/kriging/leave_one_out.h"

/* Sets them in `outliers`, which is also the array of the field's network. */
kpi_status kpi_find_outliers(const kpi_process *process, const kpi_filled_series *series,
                             bool *outliers, kpi_error *error);

#endif
