/* All that the fit learns from a list of readings, and the kriging of a step from it. */
#ifndef KPI_LIST_ANALYSIS_H
#define KPI_LIST_ANALYSIS_H

#include "fit/analysis/analysis.h"
#include "fit/moving/reading_list.h"
#include "fit/moving/regression.h"

typedef struct {
    kpi_reading_list list;
    size_t field_count;
    /* The fields less the terms and the lasting map; NaN in a covariate's hole. */
    double *residuals[KPI_MAX_FIELDS];
    kpi_vecchia_answer whole; /* before the lasting map is taken out */
    kpi_lasting_map lasting;
    kpi_event_process process; /* of the residuals */
    double sill;
    double left_out_variance; /* the mean of kriging's at left-out readings, over the sill */
} kpi_list_analysis;

/* `found` must be zeroed but for its list. Fills what a model's writer needs of `analysis`, with
 * one value of each covariate for each reading. Both can be freed whatever the result. */
kpi_status kpi_analyse_list(kpi_list_analysis *found, kpi_analysis *analysis,
                            const kpi_analysis_input *given, kpi_error *error);
void kpi_list_analysis_free(kpi_list_analysis *found);

/* A reading as each of the kind's fields. */
void kpi_fields_of_reading(kpi_kind kind, double reading, double fields[KPI_MAX_FIELDS]);

#endif
