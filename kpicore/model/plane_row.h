/* A row of a surface on the plane. Both fill the fields' values over the row's reach, and leave
 * the patches out where `smooth` asks. */
#ifndef KPI_PLANE_ROW_H
#define KPI_PLANE_ROW_H

#include "model/model.h"

kpi_status kpi_plane_values(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row, bool smooth,
                            kpi_error *error);

/* Fills the first field only. */
kpi_status kpi_plane_variance(kpi_model *model, kpi_evaluator *evaluator, kpi_row *row, bool smooth,
                              kpi_error *error);

#endif
