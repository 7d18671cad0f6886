/* Finds stations that say nothing of their surroundings, such as a summit or a faulty sensor. */
#ifndef KPI_MISFITS_H
#define KPI_MISFITS_H

#include "fit/kriging/left_out_misses.h"

/* Sets them in `misfits`, which is also the array of the field's network. */
kpi_status kpi_find_misfits(const kpi_field *field, const kpi_filled_series *series, bool *misfits,
                            kpi_error *error);

#endif
