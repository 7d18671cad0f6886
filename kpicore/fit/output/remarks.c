/* The notes and warnings with which a fit ends. */
#include "fit/output/remarks.h"

#include "fit/kriging/empirical_variogram.h"

#include <string.h>

/* A log likelihood ratio that chance reaches about one time in ten. */
#define LEAST_EVIDENCE 2.0
#define FEWEST_TO_TELL 10 /* stations */
#define MOST_NAMED 5
#define PEER_WINS 0.9 /* inverse distance's RMSE over ours */

/* Each of these is where a look at the map begins to show the fault. */
#define MOST_EXTRAPOLATION 3 /* times the error at left-out stations */
#define TORN_WIDTH 4         /* times the network's diameter on the ground */
#define RINGING_STRAY 0.25   /* of a step's range of values */

static void remark_on_outliers(const kpi_job *job)
{
    for (size_t i = 0, named = 0; i < job->network.count && named < MOST_NAMED; i++) {
        if (job->network.outliers[i])
            kpi_say(&job->input, KPI_NOTE, NULL,
                    "Station %.80s disagrees with its neighbours. The map passes through its "
                    "readings, but they do not affect the map around it.",
                    job->input.readings->ids[i]);
        named += job->network.outliers[i];
    }
}

static void remark_on_holes(const kpi_job *job)
{
    for (size_t i = 0; i < job->input.covariate_count; i++) {
        const size_t lost = job->analysis.lost[i];
        if (lost > 0)
            kpi_say(&job->input, KPI_NOTE, NULL, "The covariate %s has no value for %zu reading%s.",
                    job->layers[i].name, lost,
                    lost == 1 ? ", which counts as a gap" : "s, which count as gaps");
    }
}

static void remark_on_projection(const kpi_job *job)
{
    const kpi_region *region = &job->region;
    double west = INFINITY, east = -INFINITY;
    for (size_t key = 0; key < region->key_count; key++) {
        west = fmin(west, region->key_x[key]);
        east = fmax(east, region->key_x[key]);
    }
    if (job->earth.to_geodetic &&
        (east - west) * region->scales[0] > TORN_WIDTH * job->network.diameter)
        kpi_say(&job->input, KPI_WARNING, "t_srs",
                "the stations lie on both sides of the projection's edge, so the raster spans the "
                "world between them; choose a CRS that is centred on them");
}

/* The standard error, in the field, where the raster leads farthest beyond the stations. One step
 * does not tell how its slope scatters, so there the whole effect is in doubt. */
static double extrapolation_error(const kpi_job *job, size_t k)
{
    const size_t steps = job->input.readings->step_count;
    const kpi_slope *slopes = job->fitted[k]->slopes;
    double variance = steps == 1 ? slopes->outer * slopes->outer : 0;
    for (size_t step = 0; step < steps; step++)
        variance += slopes[step].variance / (double)steps;
    return job->farthest_beyond[k] * sqrt(variance);
}

static void remark_on_term(const kpi_job *job, size_t k)
{
    const kpi_term *term = &job->terms[k];
    const char *name = job->layers[term->layer].name;
    const bool is_height = strcmp(name, KPI_ELEVATION) == 0,
               plain = !kpi_traits_of_kind(job->response.kind)->value;
    const double stddev = extrapolation_error(job, k),
                 range = job->stats.highest - job->stats.lowest;
    const char *cause =
        job->input.readings->step_count == 1 ? ", as one step has no usual slope" : "";
    if (is_height && term->low == term->high)
        kpi_say(&job->input, KPI_WARNING, NULL,
                "all stations have the same height, so elevation has no effect on the map");
    else if (stddev <= MOST_EXTRAPOLATION * job->analysis.fields[0].loo_rmse ||
             (plain && stddev <= 0.01 * range))
        return;
    else if (is_height && plain)
        kpi_say(&job->input, KPI_WARNING, NULL,
                "the stations' heights say little of terrain %.0f m above or below them, where the "
                "map may be off by %.2g%s; add stations there, or fit without elevation",
                job->farthest_beyond[k], stddev, cause);
    else
        kpi_say(&job->input, KPI_WARNING, NULL,
                "the raster of %s goes far beyond its values at the stations, where the map is in "
                "doubt%s; see the standard error, and add stations there",
                name, cause);
}

static void remark_on_signal(const kpi_job *job)
{
    const kpi_analysis *analysis = &job->analysis;
    const bool unsupported = analysis->evidence < LEAST_EVIDENCE && !job->input.options->variogram;
    bool has_effect = false;
    for (size_t k = 0; k < job->term_count; k++)
        has_effect |= job->fitted[k]->pooled != 0;
    if (analysis->fields[0].loo_rmse == 0 && !has_effect)
        kpi_say(&job->input, KPI_NOTE, NULL,
                "The data show no spatial signal: all stations agree at each step, so the maps are "
                "flat.");
    else if (unsupported && has_effect)
        kpi_say(&job->input, KPI_NOTE, NULL,
                "Apart from the effect of %s, the data show no spatial signal: near stations are "
                "hardly more alike than far ones. The map's other detail is uncertain.",
                job->terms[0].layer < 0 ? "the trend" : job->layers[job->terms[0].layer].name);
    else if (unsupported && job->network.count < FEWEST_TO_TELL)
        kpi_say(&job->input, KPI_NOTE, "variogram",
                "With so few stations the data show no spatial signal either way, so the variogram "
                "is mostly a default. You can give your own.");
    else if (unsupported)
        kpi_say(&job->input, KPI_WARNING, "variogram",
                "the data show no spatial signal: near stations are hardly more alike than far "
                "ones, so the map says little between them; add stations, check their positions, "
                "or give a variogram");
}

static void show_variogram(const kpi_job *job)
{
    const kpi_field_study *field = &job->analysis.fields[0];
    kpi_lag lags[KPI_MOST_LAGS];
    const size_t count = kpi_empirical_variogram(&job->analysis.process, &field->series,
                                                 field->residuals, field->sills, lags);
    job->input.variogram(job->input.options->context, lags, count);
}

static void remark_on_peer(const kpi_job *job)
{
    const double ratio = job->calibration.peer_ratio;
    if (ratio > 0 && ratio < PEER_WINS)
        kpi_say(
            &job->input, KPI_WARNING, NULL,
            "at left-out readings, plain inverse distance errs %.0f%% less than this fit, so the "
            "model does not suit the data; check the kind, the covariates and any given variogram",
            100 * (1 - ratio));
}

void kpi_remark_on_fit(const kpi_job *job)
{
    if (job->input.variogram)
        if (!job->moving)
            show_variogram(job);
    if (job->analysis.has_trend && job->input.trend == KPI_TREND_AUTO)
        kpi_say(&job->input, KPI_NOTE, "trend=none",
                "The readings lie close to a tilted plane, so the map keeps sloping beyond the "
                "last station. It can be made to level off there instead.");
    remark_on_holes(job);
    remark_on_outliers(job);
    remark_on_signal(job);
    remark_on_peer(job);
    for (size_t k = 0; k < job->term_count; k++) {
        const kpi_term *term = &job->terms[k];
        if (term->layer >= 0 && term->field == 0 && term->slope_map == KPI_NO_LAYER)
            remark_on_term(job, k);
    }
    remark_on_projection(job);
    if (job->quality.largest_stray > RINGING_STRAY)
        kpi_say(&job->input, KPI_WARNING, "method=patch",
                "the surface rings: it strays from the kriged values by up to %.0f%% of a step's "
                "range, as happens where close stations differ sharply; use the other method",
                100 * job->quality.largest_stray);
}
