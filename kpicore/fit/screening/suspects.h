/* The readings that screening has found suspect, and why. */
#ifndef KPI_SUSPECTS_H
#define KPI_SUSPECTS_H

#include "base/order.h"
#include "fit/network/network.h"

typedef enum {
    KPI_SOUND = 0,
    KPI_SPIKE,
    KPI_WRONG_SIGN,
    KPI_STUCK,
    KPI_OFFSET,
    KPI_BLOCKED,
    KPI_ACCUMULATED,
    KPI_FAULT_COUNT
} kpi_fault;

/* One station's, with a number for each step. */
typedef struct {
    uint8_t *faults;   /* kpi_fault; NULL if all its readings are sound */
    double *estimates; /* from its neighbours */
} kpi_verdicts;

/* A series on its kind's scale, under test. */
typedef struct {
    const kpi_process *process;
    const kpi_series *series;
    kpi_verdicts *verdicts; /* for each station; at first all zeros */
} kpi_screening;

/* A run of equal or of dry readings is suspect if chance gives it less often than this. */
#define KPI_RUN_CHANCE 1e-9

/* Fills one station's verdicts, which begin as KPI_SOUND. `room` is a number for each step. */
typedef void (*kpi_station_test)(const void *context, size_t station, const kpi_verdicts *verdicts,
                                 double *room);

/* Keeps the verdicts of the stations that have a fault. */
kpi_status kpi_test_stations(const kpi_screening *task, kpi_station_test test, const void *context,
                             kpi_error *error);

/* Sorts the values. NaN for none. */
double kpi_sorted_quantile(double *values, size_t count, double share);

#endif
