/* Brings the options to the point where kpi_request_fit() or kpi_request_validate() can run. */
#include "library/setup/fit_job.h"

#include "base/order.h"
#include "common/crs.h"
#include "common/printable.h"
#include "library/results/table_file.h"
#include "library/setup/exclusions.h"
#include "library/setup/polygons.h"
#include "library/setup/resources.h"
#include "model/kinds.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <math.h>

#define NAMED_SOURCES 3 /* as many as fit a line */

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
                           READING_SHARE + (1 - READING_SHARE) * fmin(done, LAST_SHARE));
}

/* It lasts to the end of the statement. */
typedef struct {
    char text[1024];
} spelled_text;

/* kpicore's sentence, with its setting as a flag: "kind=log" adds "(-kind log)". */
static spelled_text spell_remark(const char *text, const char *setting)
{
    spelled_text out;
    if (!setting) {
        CPLStrlcpy(out.text, text, sizeof out.text);
        return out;
    }
    const size_t length = strlen(text), name = strcspn(setting, "=");
    const bool has_stop = length > 0 && text[length - 1] == '.';
    snprintf(out.text, sizeof out.text, "%.*s (-%.*s%s%s)%s", (int)(length - has_stop), text,
             (int)name, setting, setting[name] ? " " : "", setting[name] ? setting + name + 1 : "",
             has_stop ? "." : "");
    return out;
}

static void on_remark(void *context, kpi_severity severity, const char *text, const char *setting)
{
    if (severity == KPI_WARNING)
        WARN("%s", spell_remark(text, setting).text);
    else
        report_note(((fit_job *)context)->report, "%s", spell_remark(text, setting).text);
}

static void on_suspect(void *job, const kpi_miss *suspect, const char *reason)
{
    estimate_list_add(&((fit_job *)job)->suspects, suspect, reason);
}

bool job_list_suspects(fit_job *job, const char *path, const invocation *call)
{
    const size_t count = job->suspects.count;
    if (!estimate_list_tabulate(&job->suspects, &job->readings, "suspects", true, call->result) ||
        (path && !table_save(GDALKPIResultGetTable(call->result, "suspects"), path, call->overwrite,
                             job->files)))
        return false;
    if (path)
        report_note(job->report, "Wrote %s, with %zu suspect%s.", path, count, plural_s(count));
    return true;
}

bool job_fail(const kpi_error *error)
{
    const bool is_told = error->status == KPI_ERR_IO && CPLGetLastErrorType() == CE_Failure;
    return FAIL("%s", is_told ? report_cause()
                              : spell_remark(error->message, kpi_error_setting(error)).text);
}

static bool read_stations(const fit_settings *settings, CSLConstList paths, fit_job *job)
{
    input_options options = settings->input;
    options.are_directions = kpi_traits_of_kind(job->request.kind)->is_circular;
    options.may_be_directions = job->request.kind == KPI_KIND_AUTO;
    options.needs_table = job->options.method == KPI_METHOD_MESH;
    options.lent = job->place.lent;
    options.progress = on_reading_progress;
    options.progress_data = job;
    if (settings->region.border.path || settings->region.grid.like) {
        options.mark_distant = placing_mark_distant;
        options.region_context = &job->place;
    }
    if (!isnan(settings->region.border_value)) {
        options.read_border = placing_read_border;
        options.border_value = settings->region.border_value;
    }
    if (!input_read_readings(paths, &options, &job->input) ||
        !stations_borrow(&job->input, job->report, &job->stations))
        return false;
    /* How many of a line's points are 0 says nothing of what is measured. */
    if (job->input.has_lines && job->request.kind == KPI_KIND_AUTO)
        job->request.kind = KPI_KIND_PLAIN;
    job->stations.are_directions = options.are_directions;
    report_notes(job->report, job->input.log);
    job->files = CSLInsertStrings(job->files, -1, job->input.files);
    return true;
}

static bool check_station_count(const station_set *stations, CSLConstList paths)
{
    return stations->count >= KPI_MIN_STATIONS ||
           FAIL("%s%s: too few stations: a map needs at least %d at different places, and there "
                "%s %zu; add stations, or check the fields of the position and any filter",
                paths[0], paths[1] ? " and the other files" : "", KPI_MIN_STATIONS,
                stations->count == 1 ? "is" : "are", stations->count);
}

static bool settle_covariates(const fit_settings *settings, fit_job *job)
{
    job->wkt = crs_to_wkt(job->place.crs);
    const covariate_context context = {job->wkt, &job->place.area, &job->place.grid,
                                       &settings->input, &job->input};
    return covariate_sources_settle(&job->covariates, &context, &job->stations) &&
           stations_find_periods(&job->stations, &job->input.periods);
}

/* Base names only, so that the model does not depend on where its input lay. */
static char **add_source(char **metadata, CSLConstList paths)
{
    char names[1024] = "";
    const int count = CSLCount(paths);
    for (int i = 0; i < KPI_LESSER(count, NAMED_SOURCES); i++)
        CPLStrlcat(names, CPLSPrintf("%s%.255s", i > 0 ? ", " : "", CPLGetFilename(paths[i])),
                   sizeof names);
    if (count > NAMED_SOURCES)
        CPLStrlcat(names, CPLSPrintf(" and %d more", count - NAMED_SOURCES), sizeof names);
    return CSLSetNameValue(metadata, "SOURCE", names);
}

/* WKT cannot hold it. */
static char **add_epoch(char **metadata, const char *key, OGRSpatialReferenceH crs)
{
    const double epoch = OSRGetCoordinateEpoch(crs);
    return epoch > 0 ? CSLSetNameValue(metadata, key, text_of_number(epoch).text) : metadata;
}

/* An item whose value is NULL is left out. */
static char **describe(const fit_settings *settings, const fit_job *job, CSLConstList paths)
{
    const input_readings *input = &job->input;
    const char *name = settings->name ? settings->name : input->name;
    const char *units = settings->units ? settings->units : input->units;
    char **metadata = CSLSetNameValue(NULL, "NAME", name && name[0] ? name : "value");
    if (units && units[0])
        metadata = CSLSetNameValue(metadata, "UNITS", units);
    char *wkt = crs_to_wkt(input->crs);
    metadata = CSLSetNameValue(add_source(metadata, paths), "SOURCE_CRS", wkt);
    CPLFree(wkt);
    metadata = add_epoch(metadata, "COORDINATE_EPOCH", job->place.crs);
    metadata = add_epoch(metadata, "SOURCE_COORDINATE_EPOCH", input->crs);
    metadata = CSLSetNameValue(metadata, "TIME_ZONE", settings->input.tz);
    metadata = CSLSetNameValue(metadata, METADATA_STAMP, input->stamp);
    metadata = CSLSetNameValue(metadata, "CELL_METHOD", input->cell_method);
    metadata = CSLSetNameValue(metadata, METADATA_TSTEP, settings->input.tstep);
    return CSLSetNameValue(metadata, METADATA_TAGG, settings->input.tagg);
}

static void hand_over(fit_job *job)
{
    const station_set *stations = &job->stations;
    job->readings = (kpi_readings){.station_count = stations->count,
                                   .step_count = stations->step_count,
                                   .ids = stations->ids,
                                   .x = stations->x,
                                   .y = stations->y,
                                   .times = stations->times,
                                   .values = stations->values,
                                   .crs = job->wkt};
    job->options.grid = job->place.grid;
    job->options.metadata = (const char *const *)job->metadata;
    job->options.context = job;
    job->options.progress = on_fit_progress;
    job->request.covariate_count = job->covariates.count;
    job->request.covariates = job->covariates.list;
    job->request.starts = stations->starts;
    job->request.ends = stations->ends;
    job->request.reading_steps = stations->steps;
    job->request.errors = job->covariates.errors ? job->covariates.errors->values : NULL;
    job->request.errors_vary = job->covariates.errors && job->covariates.errors->varies;
    job->request.map_rmse = &job->map_rmse;
    job->request.remark = on_remark;
    job->request.suspect = on_suspect;
    CPLErrorReset(); /* for job_fail() */
}

bool job_prepare(const fit_settings *settings, CSLConstList paths, const invocation *call,
                 fit_job *job)
{
    *job =
        (fit_job){.request = {.size = sizeof job->request,
                              .readings = &job->readings,
                              .options = &job->options},
                  .place = {.options = &settings->region, .lent = call->lent, .files = &job->files},
                  .report = call->report};
    station_set *stations = &job->stations;
    const bool ok =
        settings_apply(settings, &job->options, &job->request) &&
        resources_claim(&job->options.threads) && placing_begin(&job->place) &&
        covariate_sources_open(&settings->covariates, call->lent, &job->covariates, &job->files) &&
        read_stations(settings, paths, job) &&
        placing_project(&job->place, job->input.crs, stations) && on_fit_progress(job, 0) &&
        (!settings->exclude || exclusions_apply(settings->exclude, &settings->input, call->lent,
                                                stations, &job->files)) &&
        check_station_count(stations, paths) &&
        placing_finish(&job->place, job->input.crs, stations) && on_fit_progress(job, 0) &&
        region_to_border(&job->place.area, &job->options.border) &&
        settle_covariates(settings, job) && check_station_count(stations, paths);
    if (!ok)
        return false;
    job->metadata = describe(settings, job, paths);
    hand_over(job);
    return true;
}

void job_free(fit_job *job)
{
    polygons_free_border(&job->options.border);
    covariate_sources_free(&job->covariates);
    CPLFree(job->wkt);
    CSLDestroy(job->metadata);
    VSIFree(job->suspects.rows);
    placing_free(&job->place);
    stations_free(&job->stations);
    input_readings_free(&job->input);
    CSLDestroy(job->files);
}
