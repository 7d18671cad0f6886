/* Finds spikes, wrong signs, stuck sensors, and stretches with an offset or in another unit. */
#ifndef KPI_SENSOR_FAULTS_H
#define KPI_SENSOR_FAULTS_H

#include "fit/screening/suspects.h"

kpi_status kpi_screen_sensors(const kpi_screening *task, kpi_error *error);

#endif
