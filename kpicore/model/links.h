/* The link of each kind: how its fields make a value, and a reading makes its fields. */
#ifndef KPI_LINKS_H
#define KPI_LINKS_H

#include "model/kernels.h"

/* A run of places. The second field is unused in a kind that has one. */
typedef struct {
    size_t count;
    double *fields[KPI_MAX_FIELDS];
} kpi_field_run;

typedef struct {
    const char *name;
    /* The inverse, in place: the readings come in the first field. NULL for the identity. */
    void (*to_fields)(const kpi_field_run *run);
    /* The rest are NULL likewise. */
    void (*value)(const kpi_kernels *kernels, const kpi_rain_ramp *ramp, const kpi_field_run *run,
                  double *values);
    /* The value's change for these changes of the fields. */
    double (*change)(const kpi_rain_ramp *ramp, const double *fields, const double *changes);
    /* The value's standard error for that of the fields. */
    double (*stddev)(const double *fields, double stddev);
} kpi_link;

const kpi_link *kpi_link_of(kpi_kind kind);

/* The value at one place, as the reader gives it. */
double kpi_link_value(kpi_kind kind, const kpi_rain_ramp *ramp,
                      const double fields[KPI_MAX_FIELDS]);

/* The share of a step's variance that rain has at this wetness. */
double kpi_rain_variance_share(double wetness);

#endif
