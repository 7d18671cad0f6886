/* Turns a row of estimates and standard errors into what a query asks of their distribution. */
#ifndef KPI_DRAWN_ROW_H
#define KPI_DRAWN_ROW_H

#include "model/distribution.h"
#include "model/model.h"

/* It lasts as long as the model. Without a table in the file, errors are normal under the link. */
kpi_status kpi_model_distribution(kpi_model *model, kpi_distribution *law, kpi_error *error);

/* Readies the model to draw at this time, over the columns of model->main. */
kpi_status kpi_draw_start(kpi_model *model, const kpi_query *query, double time, kpi_error *error);

/* Both arrays hold over the row's reach. The results replace the standard errors. */
void kpi_draw_row(kpi_model *model, const kpi_query *query, const kpi_row *row,
                  const double *estimates, double *stddevs);

#endif
