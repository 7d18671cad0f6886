/* The readings' stated standard errors, as nuggets of their own. */
#ifndef KPI_STATED_ERRORS_H
#define KPI_STATED_ERRORS_H

#include "fit/kriging/leave_one_out.h"
#include "fit/request/fit_input.h"

/* Each station's mean error variance, on the scale of the kind's fields. `*variances` is for
 * free(), and NULL if no error above 0 is stated. */
kpi_status kpi_station_error_variances(const kpi_fit_input *input, kpi_kind kind,
                                       double **variances, kpi_error *error);

typedef struct {
    const kpi_fit_input *input;
    kpi_kind kind;
    const kpi_process *process;
    kpi_filled_series series;
    size_t first, steps;
} kpi_error_batch;

/* The kriging has one nugget a station. To give one reading the larger nugget n' for n is the same
 * as to move it toward its leave-one-out estimate, whose variance is v, by (n' - n) / (n' + v) of
 * the way. Does that to values[station * steps + s], if the errors vary in time. */
void kpi_discount_poor_readings(const kpi_error_batch *batch, double *values);

#endif
