/* One fit in progress: what its stages have found, for those that write and describe the model. */
#ifndef KPI_FIT_STATE_H
#define KPI_FIT_STATE_H

#include "fit/analysis/analysis.h"
#include "fit/kriging/calibration.h"
#include "fit/kriging/node_weights.h"
#include "fit/mesh/plan.h"
#include "fit/moving/step_kriging.h"
#include "fit/output/variance_nets.h"
#include "fit/patch/patch_surface.h"
#include "fit/request/kind_choice.h"
#include "fit/screening/screening.h"
#include "format/error_model.h"
#include "format/page_writer.h"

/* How well the surfaces turned out. */
typedef struct {
    double largest_error; /* at a reading */
    double largest_stray; /* of a mesh surface, over its step's range of values */
    bool may_reach_bounds;
} kpi_quality;

/* What a list of readings has in place of the stations' kriging and patches. */
typedef struct {
    kpi_list_analysis found;
    kpi_step_kriging kriging;
    size_t patch_count;
    kpi_moving_patch *patches;
    uint32_t *ends; /* of each step's patches */
    uint8_t *bytes; /* the patches as in the file */
} kpi_moving_fit;

typedef struct {
    kpi_fit_input input;
    kpi_moving_fit *moving; /* NULL for a table; else the network only stands for the places */
    kpi_progress progress;
    kpi_reading_stats stats;
    kpi_response_model response;
    kpi_earth earth;
    kpi_region region;
    kpi_network network;
    double *error_variances; /* which the network borrows */
    kpi_screened screened;
    kpi_analysis analysis;
    kpi_plane plane;
    kpi_mesh_plan mesh;
    kpi_place *nodes;    /* the method's */
    kpi_kriging kriging; /* to those */
    kpi_calibration calibration;
    double least_local_sill, map_rmse;
    float *variance_net;
    kpi_error_model errors;
    kpi_variance_nets step_variances; /* if there are any, a reader takes them in its place */

    /* The model as the file has it, with the fields' terms in one list. */
    kpi_header header;
    size_t layer_count, term_count;
    kpi_layer layers[KPI_MAX_LAYERS];
    kpi_raster rasters[KPI_MAX_LAYERS];
    kpi_term terms[KPI_MAX_TERMS];
    const kpi_fitted_term *fitted[KPI_MAX_TERMS];
    kpi_step_layout layout;

    kpi_writer writer;
    kpi_quality quality;
    double farthest_beyond[KPI_MAX_TERMS]; /* how far u leaves the stations' range in its raster */
} kpi_job;

/* Whether the map must meet a reading that the analysis has taken for a gap. */
static inline bool kpi_meets_suspect(const kpi_job *job, size_t station, size_t step)
{
    return job->input.screen == KPI_SCREEN_WARN && kpi_is_suspect(&job->screened, station, step);
}

/* In a list, the model's stations are the sensors. */
static inline size_t kpi_stored_stations(const kpi_job *job)
{
    return job->moving ? job->moving->found.list.events.sensor_count : job->network.count;
}

#endif
