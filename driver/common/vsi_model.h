/* Opens a model through GDAL's virtual file system. */
#ifndef KPI_VSI_MODEL_H
#define KPI_VSI_MODEL_H

#include "kpi.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NULL after one CE_Failure. kpi_model_close() closes the file too. */
kpi_model *vsi_model_open(const char *path);

/* Raises a failure of the library as one CE_Failure that names the file. */
void vsi_model_report(const char *path, const kpi_error *error);

#ifdef __cplusplus
}
#endif
#endif
