/* The default error model, and the checks on one that was read. */
#include "format/error_model.h"

#include <math.h>
#include <stdint.h>

#define LARGEST_RESIDUAL 1e9

void kpi_error_model_set_normal(kpi_error_model *errors)
{
    *errors = (kpi_error_model){.class_count = 1};
    for (int node = 0; node < KPI_SCORES; node++)
        errors->quantiles[0][node] = kpi_score_at(node);
}

static bool are_shares(const double *shares, int count)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += shares[i] >= 0 ? shares[i] : NAN;
    return fabs(sum - 1) < 1e-6;
}

static bool is_valid_class(const kpi_error_model *errors, int index)
{
    const double *quantiles = errors->quantiles[index], *centre = &errors->centres[index];
    bool valid = isfinite(*centre) && (index == 0 || *centre > centre[-1]) &&
                 quantiles[0] > -LARGEST_RESIDUAL && quantiles[KPI_SCORES - 1] < LARGEST_RESIDUAL;
    for (int node = 1; node < KPI_SCORES; node++)
        valid &= quantiles[node] >= quantiles[node - 1];
    return valid;
}

bool kpi_error_model_is_valid(const kpi_error_model *errors)
{
    bool valid = errors->seed >= 0 && errors->seed <= UINT32_MAX && isnormal(errors->x_cell) &&
                 errors->x_cell > 0 && isnormal(errors->y_cell) && errors->y_cell > 0 &&
                 are_shares(errors->space_shares, KPI_SPACE_SCALES) &&
                 are_shares(errors->time_shares, KPI_TIME_SCALES) &&
                 isfinite(errors->usual_spread) && errors->usual_spread >= 0 &&
                 errors->class_count >= 1 && errors->class_count <= KPI_MOST_CLASSES;
    for (int index = 0; valid && index < (int)errors->class_count; index++)
        valid = is_valid_class(errors, index);
    return valid;
}
