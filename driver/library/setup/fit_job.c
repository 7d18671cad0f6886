#include "library/setup/fit_job.h"

#include "common/crs.h"
#include "common/report.h"
#include "library/setup/distant_stations.h"
#include "library/setup/elevation.h"
#include "library/setup/hull.h"
#include "library/setup/resources.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

/* Of the progress bar. Its end is kept for when the result is ready. */
#define READING_SHARE 0.2
#define LAST_SHARE 0.999

static int CPL_STDCALL on_reading_progress(double done, const char *message, void *context)
{
    (void)message;
    return report_progress(((fit_job *)context)->report, READING_SHARE * done);
}

static bool on_fit_progress(void *context, double done)
{
    return report_progress(((fit_job *)context)->report,
                           1 - (1 - READING_SHARE) * (1 - fmin(done, LAST_SHARE)));
}

static void on_message(void *context, kpi_severity severity, const char *text)
{
    if (severity == KPI_WARNING)
        WARN("%s", text);
    else
        report_note(((fit_job *)context)->report, "%s", text);
}

static bool parse_target_crs(const char *t_srs, fit_job *job)
{
    job->crs = crs_parse(t_srs, "-t_srs");
    return job->crs && (OSRIsGeographic(job->crs) || OSRIsProjected(job->crs) ||
                        FAIL("-t_srs '%s' is no CRS for a map; give a geographic or projected one",
                             crs_name(job->crs)));
}

static bool read_stations(const fit_settings *settings, CSLConstList paths, fit_job *job)
{
    input_readings *input = &job->input;
    input_options options = settings->input;
    options.lent = job->lent;
    options.progress = on_reading_progress;
    options.progress_data = job;
    if (!input_read_readings(paths, &options, input))
        return false;
    report_notes(job->report, input->account);
    job->files = CSLInsertStrings(job->files, -1, input->files);
    if (!job->crs)
        job->crs = OSRClone(input->crs);
    job->wkt = crs_to_wkt(job->crs);
    return stations_borrow(input, input->heights || settings->dem, job->report, &job->stations);
}

static bool check_station_count(const station_set *stations, CSLConstList paths)
{
    return stations->count >= KPI_MIN_STATIONS ||
           FAIL("%s%s: too few stations: a map needs at least %d at different places, and there "
                "%s %zu; add stations, or check the fields of the position and any filter",
                paths[0], paths[1] ? " and the other files" : "", KPI_MIN_STATIONS,
                stations->count == 1 ? "is" : "are", stations->count);
}

/* With a border to say what matters, stations that the CRS cannot show are left out. */
static bool project_stations(fit_job *job, bool has_border)
{
    station_set *stations = &job->stations;
    if (!crs_transform(job->input.crs, job->crs, stations->count, stations->x, stations->y))
        return false;
    size_t placed = 0;
    for (size_t i = 0; i < stations->count; i++) {
        stations->marked[i] = isnan(stations->x[i]);
        placed += !stations->marked[i];
    }
    if (placed == stations->count || (has_border && placed >= KPI_MIN_STATIONS)) {
        stations_leave_out_marked(stations, "the raster's CRS has no place there");
        return true;
    }
    char *names = stations_name_marked(stations);
    report_failure("the CRS '%s' has no place for %s; check -a_srs and the coordinates, or choose "
                   "another -t_srs",
                   crs_name(job->crs), names);
    CPLFree(names);
    return false;
}

/* How many stations the border would hold if the input's x and y changed places. */
static size_t count_inside_if_swapped(const fit_job *job)
{
    const station_set *stations = &job->stations;
    size_t inside = 0;
    double *x = report_allocate(stations->count, 2 * sizeof *x);
    if (!x)
        return 0;
    double *y = x + stations->count;
    memcpy(x, stations->x, stations->count * sizeof *x);
    memcpy(y, stations->y, stations->count * sizeof *y);
    if (crs_transform(job->crs, job->input.crs, stations->count, x, y) &&
        crs_transform(job->input.crs, job->crs, stations->count, y, x))
        inside = region_count_inside(&job->area, stations->count, y, x);
    CPLFree(x);
    return inside;
}

static bool check_border_holds_a_station(const fit_job *job, const char *path)
{
    const station_set *stations = &job->stations;
    for (size_t i = 0; i < stations->count; i++)
        if (region_holds(&job->area, stations->x[i], stations->y[i]))
            return true;
    const size_t if_swapped = count_inside_if_swapped(job);
    if (if_swapped > 0)
        return FAIL("the border %s holds no station, but would hold %zu with x and y swapped; "
                    "give the longitude or easting as -xfield and the other as -yfield",
                    path, if_swapped);
    const OGREnvelope *box = &job->area.box;
    return FAIL("the border %s holds no station: it spans x %g to %g and y %g to %g, and station "
                "%s is at %g, %g; check -a_srs and the border's CRS",
                path, box->MinX, box->MaxX, box->MinY, box->MaxY, stations->ids[0], stations->x[0],
                stations->y[0]);
}

static bool find_region(const fit_settings *settings, fit_job *job)
{
    station_set *stations = &job->stations;
    const double period = crs_period(job->crs);
    const double centre = grid_wanted_centre(&settings->grid, period);
    if (!settings->border.path)
        return remote_warn(stations, job->crs) &&
               region_build(hull_around(stations, period), period, centre, &job->area);
    const border_context context = {job->crs, job->input.crs, centre,
                                    stations, job->lent,      job->report};
    return border_read(&settings->border, &context, &job->area, &job->files) &&
           check_border_holds_a_station(job, settings->border.path) &&
           remote_leave_out(stations, job->crs, &job->area);
}

static bool place_stations(const fit_settings *settings, CSLConstList paths, fit_job *job)
{
    station_set *stations = &job->stations;
    if (!project_stations(job, settings->border.path != NULL) ||
        !stations_merge_coincident(stations, crs_period(job->crs)) ||
        !check_station_count(stations, paths) || !find_region(settings, job))
        return false;
    for (size_t i = 0; i < stations->count; i++)
        stations->x[i] = region_wrap(&job->area, stations->x[i]);
    return true;
}

static void hand_over(fit_job *job)
{
    const station_set *stations = &job->stations;
    job->readings = (kpi_readings){.station_count = stations->count,
                                   .step_count = stations->step_count,
                                   .ids = stations->ids,
                                   .x = stations->x,
                                   .y = stations->y,
                                   .heights = stations->heights,
                                   .times = stations->times,
                                   .values = stations->values,
                                   .crs = job->wkt};
    job->options.context = job;
    job->options.progress = on_fit_progress;
    job->options.message = on_message;
}

bool job_prepare(const fit_settings *settings, CSLConstList paths, const invocation *call,
                 fit_job *job)
{
    *job = (fit_job){.lent = call->lent, .report = call->report};
    kpi_fit_options *options = &job->options;
    const bool ok = settings_apply(settings, options) && resources_claim(&options->threads) &&
                    (!settings->t_srs || parse_target_crs(settings->t_srs, job)) &&
                    read_stations(settings, paths, job) && place_stations(settings, paths, job) &&
                    region_to_border(&job->area, &options->border) &&
                    grid_choose(&settings->grid, &job->area, &options->grid) &&
                    (!settings->dem || elevation_read_dem(settings->dem, job)) &&
                    elevation_settle_stations(&job->stations, &job->area, settings->dem) &&
                    check_station_count(&job->stations, paths);
    if (ok)
        hand_over(job);
    return ok;
}

void job_free(fit_job *job)
{
    CPLFree((void *)job->options.border.ring_ends);
    CPLFree((void *)job->options.border.xy);
    CPLFree((void *)job->options.heights);
    region_free(&job->area);
    CPLFree(job->wkt);
    if (job->crs)
        OSRRelease(job->crs);
    stations_free(&job->stations);
    input_readings_free(&job->input);
    CSLDestroy(job->files);
}
