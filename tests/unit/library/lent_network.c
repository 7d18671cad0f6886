/* A synthetic (station, time) array, as a table that can be lent. */
#include "lent_network.h"

#include "unit.h"

#include <cpl_string.h>

const char *const network_names[] = {"network", NULL};

void network_make(lent_network *network, uint64_t seed)
{
    for (int step = 0; step < STEPS; step++)
        network->times[step] = 1709251200 + 3600 * step;
    for (int i = 0; i < STATIONS; i++) {
        const double lon = network->lon[i] = 10 + 4 * random_unit(&seed);
        const double lat = network->lat[i] = 45 + 3 * random_unit(&seed);
        for (int step = 0; step < STEPS; step++)
            network->values[i * STEPS + step] = 10 + 3 * sin(lon + step / 4.0) + 2 * cos(lat);
    }
    const GDALKPIColumn columns[] = {
        {"lon", NULL, GDAL_KPI_REAL, network->lon, STATIONS, STEPS, NULL, 0},
        {"lat", NULL, GDAL_KPI_REAL, network->lat, STATIONS, STEPS, NULL, 0},
        {"time", NULL, GDAL_KPI_TIME, network->times, STEPS, 1, NULL, 0},
        {"value", NULL, GDAL_KPI_REAL, network->values, STATIONS * STEPS, 1, NULL, 0}};
    memcpy(network->columns, columns, sizeof columns);
    network->table = (GDALKPITable){STATIONS * STEPS, 4, network->columns, "EPSG:4326"};
}

GDALKPIOptions *network_options(const lent_network *network, const char *command, const char *words)
{
    char **arguments = CSLTokenizeString(words);
    GDALKPIOptions *options = GDALKPIOptionsNew(command, (const char *const *)arguments);
    CSLDestroy(arguments);
    if (options)
        GDALKPIOptionsLendTable(options, network_names[0], &network->table);
    return options;
}

bool same_bytes(const char *one, const char *other)
{
    vsi_l_offset size = 0, other_size = 0;
    const GByte *bytes = VSIGetMemFileBuffer(one, &size, FALSE);
    const GByte *other_bytes = VSIGetMemFileBuffer(other, &other_size, FALSE);
    return bytes && other_bytes && size == other_size && memcmp(bytes, other_bytes, size) == 0;
}
