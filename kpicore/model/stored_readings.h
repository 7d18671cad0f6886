/* Where a model's readings were made. */
#ifndef KPI_STORED_READINGS_H
#define KPI_STORED_READINGS_H

#include "kpi.h"

/* The stations; or for sensors that move, where they read in the first step from `time` on. The
 * caller frees `*places`, whatever the result. */
kpi_status kpi_model_places(kpi_model *model, double time, kpi_station **places, size_t *count,
                            kpi_error *error);

#endif
