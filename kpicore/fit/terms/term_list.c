/* Builds terms from covariates, and takes their effect out of a series. */
#include "fit/terms/term_list.h"

#include "base/status.h"

/* Summed from the first, so that equal values come out as exact zeros. */
static double mean_shape(const kpi_term *term, const double *values, size_t count)
{
    double first = NAN, sum = 0, known = 0;
    for (size_t i = 0; i < count; i++) {
        const double shape = kpi_term_shape(term, values[i]);
        first = isnan(first) ? shape : first;
        sum += isnan(shape) ? 0 : shape - first;
        known += !isnan(shape);
    }
    return known > 0 ? first + sum / known : 0;
}

kpi_status kpi_add_term(kpi_term_list *list, kpi_term term, const kpi_column *covariate,
                        const double *factors, const kpi_readings *readings, kpi_error *error)
{
    const size_t count = readings->station_count * covariate->steps;
    kpi_fitted_term *added = &list->terms[list->count++];
    *added = (kpi_fitted_term){.u = {KPI_NEW(double, count), covariate->steps},
                               .slopes = KPI_NEW(kpi_slope, readings->step_count)};
    if (!added->u.values || !added->slopes)
        return KPI_NO_MEMORY(error);
    term.centre = 0;
    term.centre = mean_shape(&term, covariate->values, count);
    term.low = term.high = 0;
    for (size_t i = 0; i < count; i++) {
        const double u = kpi_term_shape(&term, covariate->values[i]) * (factors ? factors[i] : 1);
        added->u.values[i] = u;
        term.low = u < term.low ? u : term.low;
        term.high = u > term.high ? u : term.high;
    }
    added->term = term;
    return KPI_OK;
}

void kpi_term_list_clear(kpi_term_list *list)
{
    for (kpi_fitted_term *term = list->terms; term < list->terms + list->count; term++) {
        free(term->u.values);
        free(term->slopes);
        free((void *)term->slope_map.cells);
    }
    list->count = 0;
}

void kpi_apply_terms(const kpi_term_list *list, size_t stations, const kpi_step_set *set,
                     double sign, double *out)
{
    for (size_t station = 0, cell = 0; station < stations; station++) {
        for (size_t k = 0; k < set->count; k++, cell++)
            out[cell] =
                set->values[cell] + sign * kpi_terms_effect(list, station, kpi_step_of(set, k));
    }
}
