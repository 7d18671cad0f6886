/* Where the tz database is. */
#ifndef KPI_ZONE_FILES_H
#define KPI_ZONE_FILES_H

#include <stdio.h>

/* The file of a zone, from the folder TZDIR or else the usual ones. NULL if there is none. */
FILE *zone_file_open(const char *name);

#endif
