/* A synthetic (station, time) array, as a table that can be lent. */
#ifndef KPI_LENT_NETWORK_H
#define KPI_LENT_NETWORK_H

#include <gdal_kpi.h>
#include <stdbool.h>

#define STATIONS 30
#define STEPS 8

/* It points into itself. */
typedef struct {
    double lon[STATIONS], lat[STATIONS], times[STEPS], values[STATIONS * STEPS];
    GDALKPIColumn columns[4];
    GDALKPITable table;
} lent_network;

void network_make(lent_network *network, uint64_t seed);

/* The command's options from words, with the network lent as "network". */
GDALKPIOptions *network_options(const lent_network *network, const char *command,
                                const char *words);

extern const char *const network_names[];

bool same_bytes(const char *one, const char *other);

#endif
