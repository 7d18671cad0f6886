/* Station series in netCDF as a table. */
#ifndef KPI_INPUT_NETCDF_H
#define KPI_INPUT_NETCDF_H

#include "input/table/table.h"

/* Leaves the source NULL, without an error, if the file is for GDAL's vector driver. */
bool netcdf_open(input_table *table, const input_options *options);

#endif
