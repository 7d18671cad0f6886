/* The table of kinds: how each one's fields make a value, and all else that sets it apart. */
#ifndef KPI_KINDS_H
#define KPI_KINDS_H

#include "model/kernels.h"

#include <math.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A run of places. The second field is unused in a kind that has one. */
typedef struct {
    size_t count;
    double *fields[KPI_MAX_FIELDS];
} kpi_field_run;

typedef struct {
    const char *name;
    size_t field_count;
    size_t variance_fields; /* the first so many make up the standard error */

    /* The link's inverse, in place: the readings come in the first field. NULL for the identity. */
    void (*to_fields)(const kpi_field_run *run);
    /* The rest are NULL likewise. */
    void (*value)(const kpi_kernels *kernels, const kpi_rain_ramp *ramp, const kpi_field_run *run,
                  double *values);
    /* The value's change for these changes of the fields. */
    double (*change)(const kpi_rain_ramp *ramp, const double *fields, const double *changes);
    /* Turns the variances of the fields into those of their values, in place. */
    void (*variance)(const kpi_field_run *run, const double *values, double *variances);

    bool is_never_negative; /* whatever the fields are */
    bool keeps_scale;       /* the first field is in the readings' units, so bounds hold for it */
    bool is_circular;       /* degrees, which differ the short way round and average as vectors */
    bool errs_by_ratio;
    /* The second field is 1 where it is wet and 0 where it is dry. Such readings are amounts, and
     * come in bursts. */
    bool has_occurrence;

    /* A reading outside these is refused, with this cause. NULL takes any. */
    double least_reading, most_reading;
    const char *refusal, *refusal_setting;
    const char *units;   /* where the user names none; may be NULL */
    const char *colours; /* the ramp that suits it; NULL leaves that to the readings */
} kpi_kind_traits;

const kpi_kind_traits *kpi_traits_of_kind(kpi_kind kind);

static inline const kpi_kind_traits *kpi_model_traits(const kpi_model *model)
{
    return kpi_traits_of_kind(kpi_model_kind(model));
}

/* All of them in order, as "auto|plain|...", for tables that must be constant. */
extern const char kpi_kind_names[];

/* 0 for a number that is no model's kind. */
size_t kpi_field_count(uint32_t kind);

static inline double kpi_difference(kpi_kind kind, double a, double b)
{
    return kpi_traits_of_kind(kind)->is_circular ? remainder(a - b, 360) : a - b;
}

/* The value at one place, as the reader gives it. */
double kpi_link_value(kpi_kind kind, const kpi_rain_ramp *ramp,
                      const double fields[KPI_MAX_FIELDS]);

/* The share of a step's variance that rain has at this occurrence. */
double kpi_rain_variance_share(double occurrence);

#ifdef __cplusplus
}
#endif
#endif
