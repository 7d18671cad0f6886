/* The netCDF library reads zeros past the end of a classic file, and does not tell where the data
 * should end. So this works that out from the header. */
#ifndef KPI_INPUT_NETCDF_SIZE_H
#define KPI_INPUT_NETCDF_SIZE_H

#include <stdbool.h>

/* Refuses a classic file that has been cut. Other kinds of file pass. */
bool netcdf_check_size(const char *path);

#endif
