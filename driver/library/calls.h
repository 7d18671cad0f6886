/* The call that only the program gdal_kpi makes. The others are in gdal_kpi.h. */
#ifndef KPI_CALLS_H
#define KPI_CALLS_H

#include "library/arguments.h"

/* As GDALKPIOptionsNew(), where the arguments may also hold what `line` does. */
GDAL_KPI_API GDALKPIOptions *GDALKPIOptionsNewForBinary(const char *command,
                                                        const char *const *arguments,
                                                        GDALKPICommandLine *line);

#endif
