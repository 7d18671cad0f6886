/* A row of a mesh model's surface. */
#ifndef KPI_MESH_ROW_H
#define KPI_MESH_ROW_H

#include "model/model.h"

/* Fills the field's values over the row's runs. */
kpi_status kpi_mesh_values(kpi_model *model, kpi_evaluator *evaluator, size_t field, kpi_row *row,
                           kpi_error *error);

#endif
