/* reading(s, t) = level(t) + loading(t) lasting(s) + passing(s, t) + noise, estimated from the
 * readings alone. Each subnetwork is solved on its own, by dense algebra, so levels, sills and
 * the lasting field's variogram are all regional. */
#ifndef KPI_JOINT_MODEL_H
#define KPI_JOINT_MODEL_H

#include "fit/kriging/likelihood.h"

typedef struct {
    const kpi_process *passing; /* with the noise as its nugget */
    bool has_lasting;           /* without it, each step is kriged on its own */
    bool is_proportional;       /* the lasting field scales with each step's spread, as in rain */
    const kpi_drifts *drifts;   /* whose slopes are free, and vary by step; may be NULL */
} kpi_joint_model;

#define KPI_WEIGHED_NEIGHBOURS 32

/* What the estimates in a station's gaps rest on. */
typedef struct {
    size_t count;
    uint32_t stations[KPI_WEIGHED_NEIGHBOURS]; /* nearest first */
    float weights[KPI_WEIGHED_NEIGHBOURS];     /* each one's mean, at the gaps where it reported */
} kpi_gap_weights;

/* Sums of the variances that the model gives a station's errors. */
typedef struct {
    double at_readings, at_gaps;
    double of_offset; /* at an average gap */
} kpi_expected_errors;

typedef struct {
    const kpi_series *series;
    const double *counts; /* of each step's readings */
    bool skips_complete;  /* leaves all results alone in a group of stations without gaps */

    /* In a gap its conditional mean, and at a reading its estimate from the step's others. */
    double *estimates;
    kpi_expected_errors *expected; /* for each station */
    kpi_gap_weights *weights;      /* likewise; may be NULL */
} kpi_joint_estimation;

kpi_status kpi_estimate_jointly(const kpi_joint_model *model, const kpi_joint_estimation *task,
                                kpi_error *error);

#endif
