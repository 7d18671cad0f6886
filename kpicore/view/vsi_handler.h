/* /vsikpi/, a virtual file system that shows models as GeoTIFFs to a GDAL without the driver.
 *
 * A name is /vsikpi/{NAME=VALUE}...path, with any number of open options. Within it, %XX stands for
 * the byte of that hexadecimal code. */
#ifndef KPI_VSI_HANDLER_H
#define KPI_VSI_HANDLER_H

#include <kpi.h>

typedef void (*kpi_function)(void);

/* Installs it in the GDAL whose functions `find` gives by name, which may be of any release from
 * 3.4 on. `find` is used only during the call. This library must stay loaded as long as that. */
KPI_API kpi_status kpi_vsi_install(kpi_function (*find)(const char *name), kpi_error *error);

#endif
