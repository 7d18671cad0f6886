/* The readings on their way from the input to the fit. */
#ifndef KPI_STATIONS_H
#define KPI_STATIONS_H

#include "common/report.h"
#include "input/input.h"

/* Borrows the arrays of an input_readings, and changes them in place. */
typedef struct {
    size_t count, step_count;
    const char **ids;
    double *x, *y, *times, *values;
    double *heights; /* owned; NULL without elevation */
    bool *marked;    /* for the functions below; all false between uses */
    reporter *report;
} station_set;

bool stations_borrow(input_readings *input, bool with_heights, reporter *report,
                     station_set *stations);
void stations_free(station_set *stations);

/* "3 stations (A, B, C)" for the marked ones, or NULL if there is none. For CPLFree(). */
char *stations_name_marked(const station_set *stations);

/* Takes the marked stations out, then the steps left empty. The account gives `reason`. */
void stations_leave_out_marked(station_set *stations, const char *reason);

/* Averages stations that have come to share a position. `period` is 0 in a projected CRS. */
bool stations_merge_coincident(station_set *stations, double period);

#endif
