/* Improves each station's kriged estimates by what its record teaches: which neighbours it really
 * follows, how strongly, and whether early or late. */
#ifndef KPI_NEIGHBOUR_REGRESSION_H
#define KPI_NEIGHBOUR_REGRESSION_H

#include "fit/gaps/joint_model.h"
#include "fit/gaps/two_way.h"

/* With fewer steps, the neighbours outnumber the readings. */
#define KPI_FEWEST_STEPS_TO_REGRESS 24

typedef struct {
    const kpi_network *network;
    const kpi_series *readings;
    const kpi_two_way *means;
    const kpi_gap_weights *weights; /* of each station's first estimates */
    const double *completed; /* the readings, with first estimates in the gaps, less the offsets */
    double persistence; /* the correlation between the kriging's residuals at successive steps */
} kpi_regression;

/* Corrects `estimates`, which are less the offsets too, at every step, and keeps each station's
 * mean residual. `optimism` gets the factor by which squared residuals are larger at readings that
 * the regression has not seen. */
kpi_status kpi_regress_on_neighbours(const kpi_regression *regression, double *estimates,
                                     double *optimism, kpi_error *error);

#endif
