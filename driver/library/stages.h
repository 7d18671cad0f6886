/* Collects the stages of the mesh method as vector layers. */
#ifndef KPI_STAGES_H
#define KPI_STAGES_H

#include "common/vector_output.h"

typedef struct {
    const vector_output *file;
    OGRSpatialReferenceH crs;
    bool failed; /* after a CE_Failure */
} stage_layers;

/* The arguments are those of kpi_fit_options.shape. */
void stages_add(stage_layers *stages, const char *name, const double *xy, size_t count);

#endif
