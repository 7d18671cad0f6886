/* What only the program gdal_kpi asks of the library. It is not installed. */
#ifndef KPI_FOR_BINARY_H
#define KPI_FOR_BINARY_H

#include "gdal_kpi.h"

#include <stdbool.h>

/* What a command line says beyond the options. Starts zeroed; both lists are for CSLDestroy(). */
typedef struct {
    char **names;  /* of the files */
    char **config; /* a key, its value, the next key, ... */
    bool quiet, json, help;
} GDALKPICommandLine;

/* As GDALKPIOptionsNew(), where the arguments may also hold those. */
GDAL_KPI_API GDALKPIOptions *GDALKPIOptionsNewForBinary(const char *command,
                                                        const char *const *arguments,
                                                        GDALKPICommandLine *line);

#endif
