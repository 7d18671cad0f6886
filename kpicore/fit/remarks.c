/* Tells the user what the data leave in doubt. */
#include "fit/fit_state.h"

/* A log likelihood ratio that chance reaches about one time in ten. */
#define LEAST_EVIDENCE 2.0
#define FEWEST_TO_TELL 10 /* stations */
#define HEIGHT_DOUBT 3    /* times the error at left-out stations */
#define MOST_NAMED 5
#define TORN_WIDTH 4 /* times the network's diameter on the ground */

static void remark_on_misfits(const kpi_job *job)
{
    for (size_t i = 0, named = 0; i < job->network.count && named < MOST_NAMED; i++) {
        if (job->network.misfits[i])
            kpi_say(job->options, KPI_NOTE,
                    "Station %.80s disagrees with its neighbours. Its readings are hit, but do not "
                    "sway the map around it.",
                    job->readings->ids[i]);
        named += job->network.misfits[i];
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
        kpi_say(job->options, KPI_WARNING,
                "the stations lie on both sides of the projection's edge, so the raster spans the "
                "world between them; choose a -t_srs that is centred on them");
}

static void remark_on_heights(const kpi_job *job)
{
    const kpi_grid *grid = &job->options->heights_grid;
    const size_t cells = job->options->heights ? (size_t)grid->columns * (size_t)grid->rows : 0;
    double farthest = 0;
    for (size_t i = 0; i < cells; i++)
        farthest = fmax(farthest, fabs(job->options->heights[i] - job->network.reference_height));
    const double doubt = farthest * job->analysis.slope_error;
    if (doubt > HEIGHT_DOUBT * job->analysis.miss &&
        doubt > 0.01 * (job->extremes.highest - job->extremes.lowest))
        kpi_say(job->options, KPI_WARNING,
                "the stations' heights say little of terrain %.0f m above or below them, where the "
                "map may be off by %.2g; add stations there, or fit without -dem",
                farthest, doubt);
}

static void remark_on_data(const kpi_job *job)
{
    const kpi_analysis *analysis = &job->analysis;
    const bool unsupported = analysis->evidence < LEAST_EVIDENCE && !job->options->variogram;
    bool heights_vary = false;
    for (size_t i = 0; job->network.heights && i < job->network.count; i++)
        heights_vary |= job->network.heights[i] != job->network.heights[0];
    if (job->network.heights && !heights_vary)
        kpi_say(job->options, KPI_WARNING,
                "all stations have the same height, so elevation has no effect on the map");
    if (analysis->miss == 0 && !heights_vary)
        kpi_say(job->options, KPI_NOTE,
                "The data show no spatial signal: all stations agree at each step, so the maps are "
                "flat.");
    else if (unsupported && job->network.count < FEWEST_TO_TELL)
        kpi_say(job->options, KPI_NOTE,
                "So few stations show no spatial signal either way; the variogram is mostly a "
                "default, which -variogram replaces.");
    else if (unsupported)
        kpi_say(
            job->options, KPI_WARNING,
            "the data show no spatial signal%s: near stations are hardly more alike than far "
            "ones, so the map says little between them; add stations, check their positions, or "
            "give -variogram",
            heights_vary ? " beyond elevation" : "");
}

void kpi_remark_on_fit(const kpi_job *job)
{
    remark_on_misfits(job);
    remark_on_data(job);
    remark_on_heights(job);
    remark_on_projection(job);
}
