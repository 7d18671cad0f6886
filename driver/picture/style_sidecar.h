/* The .qml beside a model, which QGIS applies when it loads the model. */
#ifndef KPI_STYLE_SIDECAR_H
#define KPI_STYLE_SIDECAR_H

#include "common/report.h"
#include "picture/ramp.h"

/* One that somebody else wrote or changed needs `overwrite`. Returns false after a CE_Failure. */
bool style_sidecar_write(kpi_model *model, const char *model_path, const ramp_options *colours,
                         bool overwrite, reporter *report);

/* For a model just fitted. Keeps the colours chosen earlier, and leaves alone a file that was
 * edited. The model is safe by now, so a failure is only a warning. */
void style_sidecar_refresh(kpi_model *model, const char *model_path, reporter *report);

#endif
