/* Time zones: a fixed offset, a name of the tz database, or a POSIX rule. The database is read
 * from its files, so neither the process's TZ nor any other global state is used. */
#ifndef KPI_TIME_ZONE_H
#define KPI_TIME_ZONE_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Never changes once it is open. NULL serves as UTC in every function. */
typedef struct time_zone time_zone;

/* "+08:00", "-3", "UTC+5:30", "Europe/Helsinki" or "CET-1CEST,M3.5.0,M10.5.0/3". A name is looked
 * for in the folder TZDIR, then in the system's. NULL if it is none of these. */
time_zone *time_zone_open(const char *text);
void time_zone_close(time_zone *zone);

/* Passes Z, UTC, +08:00, -3 or UTC+5:30, and gives it in seconds east of UTC. */
bool time_zone_scan_offset(const char **cursor, double *offset);

/* In seconds east of UTC. */
double time_zone_offset(const time_zone *zone, double utc);

/* How often the clocks show `local`: 1, or 2 as they go back, or 0 as they go forward. `utc` gets
 * the first and the last such instant; with none, both are as if the clocks had not yet moved. */
int time_zone_instants(const time_zone *zone, double local, double utc[2]);

/* The first of those. */
double time_zone_to_utc(const time_zone *zone, double local);

#ifdef __cplusplus
}
#endif
#endif
