/* The readings on their way from the input to the fit. */
#ifndef KPI_STATIONS_H
#define KPI_STATIONS_H

#include "common/report.h"
#include "input/input.h"

#include <kpi.h>

/* A covariate at the stations. */
typedef struct {
    const char *name;
    bool varies;
    double *values; /* [station], or [station * step_count + step] if it varies; NaN for none */
} station_column;

/* Borrows the arrays of an input_readings, and changes them in place. */
typedef struct {
    size_t count, step_count;
    const char **ids;
    double *x, *y, *times, *values;
    double *starts, *ends; /* its own, from stations_find_periods(); NULL for instants */
    uint32_t *steps;       /* NULL unless each station is one reading; see input_readings */
    bool are_directions;
    size_t column_count;
    station_column columns[KPI_MAX_COVARIATES];
    bool *marked; /* for the functions below; all false between uses */
    reporter *report;
} station_set;

/* How many values a station has. */
static inline size_t stations_row_length(const station_set *stations)
{
    return stations->steps ? 1 : stations->step_count;
}

/* The input's heights become the column KPI_ELEVATION. */
bool stations_borrow(input_readings *input, reporter *report, station_set *stations);
void stations_free(station_set *stations);

/* Takes the periods of the steps that are left. The arrays stay where they are on a later call. */
bool stations_find_periods(station_set *stations, const input_periods *periods);

/* NULL if there is none of that name. */
station_column *stations_find_column(station_set *stations, const char *name);

/* Borrows the column's name and values too. NULL after a CE_Failure. */
station_column *stations_add_column(station_set *stations, station_column column);

/* "3 stations (A, B, C)" for the marked ones, or NULL if there is none. For CPLFree(). */
char *stations_name_marked(const station_set *stations);

/* Takes the marked stations out, then the steps left empty. The log gives `reason`. */
void stations_leave_out_marked(station_set *stations, const char *reason);

/* The same for the stations, and the steps, that have no reading any more. */
void stations_leave_out_empty(station_set *stations, const char *reason);

/* Averages stations that have come to share a position. `period` is 0 in a projected CRS. */
bool stations_merge_coincident(station_set *stations, double period);

#endif
