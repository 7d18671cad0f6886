/* One fit in progress, and its stages. */
#ifndef KPI_FIT_STATE_H
#define KPI_FIT_STATE_H

#include "base/plain_text.h"
#include "fit/analysis.h"
#include "fit/kriging/node_weights.h"
#include "fit/mesh/plan.h"
#include "fit/patch/patch_surface.h"
#include "format/page_writer.h"

typedef struct {
    double lowest, highest; /* readings */
    double lower_bound, upper_bound;
    size_t count;
} kpi_extremes;

/* How well the surfaces turned out. */
typedef struct {
    double largest_error; /* at a reading */
    double largest_stray; /* of a mesh surface, over its step's range of values */
} kpi_quality;

typedef struct {
    const kpi_readings *readings;
    const kpi_fit_options *options;
    kpi_extremes extremes;
    kpi_earth earth;
    kpi_region region;
    kpi_network network;
    kpi_analysis analysis;
    kpi_plane plane;
    kpi_mesh_plan mesh;
    kpi_kriging kriging; /* to the method's nodes */
    float *variance_net;

    kpi_header header;
    kpi_writer writer;
    kpi_quality quality;
} kpi_job;

/* checks.c */
kpi_status kpi_check_input(const kpi_readings *readings, const kpi_fit_options *options,
                           kpi_extremes *extremes, kpi_error *error);

/* mesh_surface.c */
kpi_status kpi_mesh_surface_plan(kpi_job *job, kpi_error *error);
void kpi_mesh_surface_at_keys(const kpi_job *job, size_t steps, const double *net, double *values);
void kpi_mesh_surface_describe(const kpi_job *job, kpi_strings *metadata);
void kpi_mesh_surface_judge(const kpi_job *job);

/* steps.c */
kpi_status kpi_write_steps(kpi_job *job, kpi_error *error);

/* contents.c */
kpi_status kpi_write_model(kpi_job *job, const kpi_sink *sink, kpi_error *error);

/* remarks.c */
void kpi_remark_on_fit(const kpi_job *job);

/* fit.c */
kpi_status kpi_report_progress(const kpi_fit_options *options, double done, kpi_error *error);

#endif
