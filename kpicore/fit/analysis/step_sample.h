/* A spread of steps that stands for the whole series. */
#ifndef KPI_STEP_SAMPLE_H
#define KPI_STEP_SAMPLE_H

#include "fit/network/network.h"
#include "format/file_layout.h"

#define KPI_MOST_SAMPLED_STEPS 512

/* The arrays are [station * count + k], one for each field. */
typedef struct {
    size_t count, gap_count; /* the gaps are those of the whole series */
    size_t steps[KPI_MOST_SAMPLED_STEPS];
    double *readings[KPI_MAX_FIELDS];  /* NaN in the gaps, unless few stations report at a step */
    double *filled[KPI_MAX_FIELDS];    /* with those estimated */
    double *residuals[KPI_MAX_FIELDS]; /* less the terms */
} kpi_step_sample;

/* Takes the readings. A wide sample is for judging covariates that vary in time. `sample` can be
 * freed whatever the result. */
kpi_status kpi_step_sample_take(kpi_step_sample *sample, size_t stations, const kpi_series *fields,
                                size_t field_count, bool is_wide, kpi_error *error);

/* Takes a field's estimates from its whole series without gaps. */
void kpi_step_sample_fill(kpi_step_sample *sample, size_t field, const kpi_network *network,
                          const kpi_series *filled);

/* Fits the passing field's variogram to the series' anomalies at the sampled steps. */
kpi_status kpi_fit_passing(const kpi_step_sample *sample, const kpi_series *series,
                           bool is_proportional, kpi_process *passing, kpi_error *error);
void kpi_step_sample_free(kpi_step_sample *sample);

#endif
