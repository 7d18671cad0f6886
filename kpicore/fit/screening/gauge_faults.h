/* Finds blocked rain gauges, totals of several steps, and amounts far beyond the record. */
#ifndef KPI_GAUGE_FAULTS_H
#define KPI_GAUGE_FAULTS_H

#include "fit/screening/suspects.h"

kpi_status kpi_screen_gauges(const kpi_screening *task, kpi_error *error);

#endif
