/* Writes the page of -report: the template, and the findings as JSON for its script to draw.
 * Every part has a bound on its size, and the maps get what is left of 10 MB. */
#include "library/report/report_page.h"

#include "base/order.h"
#include "base/scan.h"
#include "common/printable.h"
#include "library/report/report_maps.h"
#include "library/results/summary.h"
#include "model/kinds.h"
#include "picture/map_panel.h"

#include <cpl_string.h>

#define DATA_MARK "\"the findings\""
#define MOST_BYTES 9000000 /* of the findings; all but the maps take under half of that */
#define MOST_STATIONS 4000
#define MOST_ROWS 300 /* of the chart of which station reported when */
#define MOST_SUSPECTS 500
#define MOST_LINES 100
#define LINE_BYTES 1000
#define ID_BYTES 32

/* The page is made to be mailed, so a password or a signed address is cut off. */
static size_t length_without_secret(const char *text)
{
    for (const char *at = text; *at; at++) {
        const char *rest = at;
        if (scan_word(&rest, "password=") || scan_word(&rest, "pwd=") ||
            (scan_word(&rest, "://") && rest[strcspn(rest, "@? ")] > ' ') ||
            scan_word(&rest, "/vsicurl?"))
            return (size_t)(rest - text);
    }
    return strlen(text);
}

static void add_line(json_writer *json, const char *key, const char *text)
{
    size_t length = text ? KPI_LESSER(length_without_secret(text), LINE_BYTES) : 0;
    while (length > 0 && (text[length] & 0xC0) == 0x80)
        length--;
    json_text(json, key,
              text ? CPLSPrintf("%.*s%s", (int)length, text, text[length] ? "..." : "") : NULL);
}

static void add_lines(json_writer *json, const char *key, CSLConstList lines)
{
    json_open(json, key, '[');
    for (int i = 0; lines && lines[i] && i < MOST_LINES; i++)
        add_line(json, NULL, i + 1 < MOST_LINES ? lines[i] : "...");
    json_close(json, ']');
}

static void add_score(json_writer *json, const char *key, const kpi_score *score)
{
    json_open(json, key, '{');
    json_number(json, "count", (double)score->count);
    json_number(json, "rmse", score->rmse);
    json_number(json, "mae", score->mae);
    json_number(json, "bias", score->bias);
    json_close(json, '}');
}

static void add_model(json_writer *json, const assessment *work)
{
    static const char *const keys[] = {"NAME",     "UNITS",    "SOURCE",   "KIND",
                                       "STATIONS", "READINGS", "VARIOGRAM"};
    const kpi_info *info = kpi_model_info(work->model);
    const kpi_kind_traits *kind = kpi_model_traits(work->model);
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        add_line(json, keys[i], kpi_model_metadata_item(work->model, keys[i]));
    json_text(json, "version", GDALKPIVersion());
    json_bool(json, "circular", kind->is_circular);
    json_bool(json, "logarithmic", kind->errs_by_ratio);
    json_bool(json, "transformed", !kind->keeps_scale || kind->has_occurrence);
    json_bool(json, "moving", work->job->request.reading_steps != NULL);
    json_bool(json, "timeless", info->timeless);
    json_number(json, "steps", (double)info->step_count);
    json_number(json, "aspect", map_panel_aspect(&info->grid, info));
    json_open(json, "variogram", '[');
    for (const kpi_lag *lag = work->lags; lag < work->lags + work->lag_count; lag++)
        JSON_ROW(json, lag->distance, lag->empirical, lag->fitted, lag->pairs);
    json_close(json, ']');
}

/* The times of the maps, and of the start of each span of steps. */
static void add_times(json_writer *json, const kpi_info *info)
{
    const size_t steps = info->step_count, frames = KPI_LESSER(steps, REPORT_FRAMES);
    json_open(json, "frames", '[');
    for (size_t i = 0; i < frames; i++)
        json_text(json, NULL, text_of_time(info->times[shown_maps_spread(i, frames, steps)]).text);
    json_close(json, ']');
    json_open(json, "spans", '[');
    for (size_t step = 0; step < steps; step++)
        if (step == 0 || kpi_span_of(step, steps) != kpi_span_of(step - 1, steps))
            json_text(json, NULL, text_of_time(info->times[step]).text);
    json_close(json, ']');
}

static bool has_reading(const fit_job *job, size_t station, size_t step)
{
    const kpi_readings *readings = &job->readings;
    if (job->request.reading_steps)
        return job->request.reading_steps[station] == step;
    return !isnan(readings->values[station * readings->step_count + step]);
}

/* Opens an object. Its place is a share of the map's width and height. */
static void open_station(json_writer *json, const assessment *work, size_t station)
{
    const kpi_readings *readings = &work->job->readings;
    const kpi_grid *grid = &kpi_model_info(work->model)->grid;
    json_open(json, NULL, '{');
    json_text(json, "id", excerpt_of(readings->ids[station], ID_BYTES).text);
    json_number(json, "x", (readings->x[station] - grid->left) / grid->cell_width / grid->columns);
    json_number(json, "y", (grid->top - readings->y[station]) / grid->cell_height / grid->rows);
}

/* `reports` has a 0 or a 1 for each map. */
static void add_stations(json_writer *json, const assessment *work)
{
    const size_t count = work->job->readings.station_count, steps = work->job->readings.step_count;
    const size_t shown = KPI_LESSER(count, MOST_STATIONS),
                 frames = KPI_LESSER(steps, REPORT_FRAMES);
    json_open(json, "stations", '[');
    for (size_t i = 0; i < shown; i++) {
        const size_t station = shown_maps_spread(i, shown, count);
        char reports[REPORT_FRAMES + 1] = "";
        for (size_t k = 0; k < frames; k++)
            reports[k] =
                has_reading(work->job, station, shown_maps_spread(k, frames, steps)) ? '1' : '0';
        if (work->job->request.reading_steps && !strchr(reports, '1'))
            continue;
        open_station(json, work, station);
        json_text(json, "reports", reports);
        json_close(json, '}');
    }
    json_close(json, ']');
}

/* Of each station, or where sensors move, of single readings. */
static void add_errors_by_place(json_writer *json, const assessment *work)
{
    const bool is_list = work->job->request.reading_steps != NULL;
    const size_t count = is_list ? KPI_LESSER(work->diagnostics.count, KPI_SAMPLED_PAIRS)
                                 : work->job->readings.station_count;
    const size_t shown = KPI_LESSER(count, MOST_STATIONS);
    json_open(json, "places", '[');
    for (size_t i = 0; i < shown; i++) {
        const kpi_miss *one = &work->diagnostics.sample[i];
        const size_t station = is_list ? one->station : shown_maps_spread(i, shown, count);
        const double error = kpi_difference(work->diagnostics.kind, one->estimate, one->reading);
        const kpi_score score = is_list ? (kpi_score){1, fabs(error), fabs(error), error}
                                        : work->scores.stations[station];
        if (score.count == 0)
            continue;
        open_station(json, work, station);
        json_number(json, "rmse", score.rmse);
        json_number(json, "bias", score.bias);
        json_close(json, '}');
    }
    json_close(json, ']');
}

typedef struct {
    const char *id;
    double steps[KPI_SPANS]; /* with a reading, in each span */
    size_t next_step;        /* those before it have been counted */
} presence_row;

static int by_id(const void *a, const void *b)
{
    return strcmp(((const presence_row *)a)->id, ((const presence_row *)b)->id);
}

/* Returns the number of rows. In a list, all the readings of one id share a row. */
static size_t count_presence(const fit_job *job, presence_row *rows)
{
    const kpi_readings *readings = &job->readings;
    const uint32_t *listed = job->request.reading_steps;
    const size_t tried = KPI_LESSER(readings->station_count, MOST_ROWS);
    size_t count = 0;
    for (size_t i = 0; i < tried; i++)
        rows[i].id = readings->ids[shown_maps_spread(i, tried, readings->station_count)];
    qsort(rows, tried, sizeof *rows, by_id);
    for (size_t i = 0; i < tried; i++)
        if (count == 0 || by_id(&rows[count - 1], &rows[i]) != 0)
            rows[count++].id = rows[i].id;
    presence_row key = {0};
    for (size_t i = 0; i < readings->station_count; i++) {
        key.id = readings->ids[i];
        presence_row *row = bsearch(&key, rows, count, sizeof *rows, by_id);
        const size_t end = listed ? listed[i] + 1 : readings->step_count;
        for (size_t step = listed ? listed[i] : 0; row && step < end; step++) {
            if (step >= row->next_step && has_reading(job, i, step)) {
                row->steps[kpi_span_of(step, readings->step_count)]++;
                row->next_step = step + 1;
            }
        }
    }
    return count;
}

/* For some stations, a digit for each span: from 0 without readings to 9 with all. */
static bool add_presence(json_writer *json, const fit_job *job)
{
    presence_row *rows = report_allocate(MOST_ROWS, sizeof *rows);
    if (!rows)
        return false;
    const size_t steps = job->readings.step_count, count = count_presence(job, rows);
    const size_t spans = kpi_span_count(steps), per_span = steps / spans;
    json_open(json, "presence", '[');
    for (const presence_row *row = rows; row < rows + count; row++) {
        char digits[KPI_SPANS + 1] = "";
        for (size_t span = 0; span < spans; span++)
            digits[span] =
                (char)('0' + (int)fmin(9, ceil(9 * row->steps[span] / (double)per_span)));
        json_open(json, NULL, '[');
        json_text(json, NULL, excerpt_of(row->id, ID_BYTES).text);
        json_text(json, NULL, digits);
        json_close(json, ']');
    }
    json_close(json, ']');
    CPLFree(rows);
    return true;
}

static void add_reading(json_writer *json, const kpi_readings *readings, const kpi_miss *row,
                        const char *reason)
{
    json_open(json, NULL, '{');
    json_text(json, "station", excerpt_of(readings->ids[row->station], ID_BYTES).text);
    json_text(json, "time", readings->times ? text_of_time(readings->times[row->step]).text : NULL);
    json_number(json, "value", row->reading);
    json_number(json, "estimate", row->estimate);
    json_text(json, "reason", reason);
    json_close(json, '}');
}

static bool continues_run(const listed_reading *before, const listed_reading *next)
{
    return next->reading.station == before->reading.station &&
           next->reading.step == before->reading.step + 1 &&
           strcmp(next->reason, before->reason) == 0;
}

/* A run at one station is one row: its first reading, its length, and its last time. */
static void add_suspects(json_writer *json, const fit_job *job)
{
    const estimate_list *list = &job->suspects;
    json_number(json, "suspect_count", (double)list->count);
    json_open(json, "suspects", '[');
    for (size_t first = 0, end = 0, runs = 0; first < list->count && runs < MOST_SUSPECTS;
         first = end, runs++) {
        const listed_reading *head = &list->rows[first];
        for (end = first + 1;
             end < list->count && continues_run(&list->rows[end - 1], &list->rows[end]);)
            end++;
        json_open(json, NULL, '[');
        add_reading(json, &job->readings, &head->reading, head->reason);
        json_number(json, NULL, (double)(end - first));
        json_text(json, NULL,
                  text_of_time(job->readings.times[list->rows[end - 1].reading.step]).text);
        json_close(json, ']');
    }
    json_close(json, ']');
}

static void add_validation(json_writer *json, const assessment *work)
{
    const kpi_diagnostics *found = &work->diagnostics;
    json_open(json, "validation", '{');
    json_number(json, "folds", work->scores.folds);
    json_number(json, "map", work->job->map_rmse);
    add_score(json, "spline", &work->scores.spline);
    add_score(json, "inverse_distance", &work->scores.inverse_distance);
    add_score(json, "nearest", &work->scores.nearest);
    json_row(json, "coverage", found->coverage, KPI_LEVELS);
    json_open(json, "spans", '[');
    for (size_t i = 0; i < kpi_span_count(found->step_count); i++)
        add_score(json, NULL, &found->spans[i]);
    json_close(json, ']');
    json_open(json, "pairs", '[');
    for (size_t i = 0; i < KPI_LESSER(found->count, KPI_SAMPLED_PAIRS); i++)
        JSON_ROW(json, found->sample[i].reading, found->sample[i].estimate);
    json_close(json, ']');
    add_errors_by_place(json, work);
    json_open(json, "worst", '[');
    for (size_t i = 0; i < work->scores.worst_count; i++)
        add_reading(json, &work->job->readings, &work->scores.worst[i], NULL);
    json_close(json, ']');
    json_close(json, '}');
}

static bool add_covariates(json_writer *json, const assessment *work)
{
    json_open(json, "covariates", '[');
    for (size_t i = 0; i < kpi_model_covariate_count(work->model); i++) {
        const kpi_covariate_info *covariate = kpi_model_covariate(work->model, i);
        json_open(json, NULL, '{');
        json_text(json, "name", covariate->name);
        json_text(json, "summary", summary_of_covariate(work->model, covariate));
        if (covariate->is_used) {
            kpi_effect effect;
            kpi_error error;
            if (kpi_find_effect(&work->job->request, work->model, i, &effect, &error) != KPI_OK)
                return job_fail(&error);
            json_row(json, "values", effect.values, KPI_EFFECT_POINTS);
            json_row(json, "changes", effect.changes, KPI_EFFECT_POINTS);
        }
        json_close(json, '}');
    }
    json_close(json, ']');
    return true;
}

/* They come last. A model that lacks a covariate's raster has none. */
static bool add_maps(json_writer *json, const assessment *work)
{
    reporter *report = work->job->report;
    return kpi_model_check_query(work->model, &(kpi_query){.size = sizeof(kpi_query)}, NULL) !=
               KPI_OK ||
           (report_add_maps(json, work->path, "value", (MOST_BYTES - json->out->size) / 4 * 3,
                            report) &&
            report_add_maps(json, work->path, "stddev", MOST_BYTES - json->out->size, report));
}

static bool add_findings(json_writer *json, const assessment *work, const invocation *call)
{
    json_open(json, NULL, '{');
    add_model(json, work);
    add_times(json, kpi_model_info(work->model));
    add_stations(json, work);
    if (work->scores.folds > 0)
        add_validation(json, work);
    if (work->job->suspects.count > 0)
        add_suspects(json, work->job);
    add_lines(json, "command", call->command_line);
    add_lines(json, "log", call->report->log);
    add_lines(json, "warnings", call->report->warnings);
    const bool ok =
        add_presence(json, work->job) && add_covariates(json, work) && add_maps(json, work);
    json_close(json, '}');
    return ok && (!json->out->failed || FAIL("out of memory for the report; allow more memory"));
}

output *report_page_write(const char *path, const assessment *work, const invocation *call)
{
    const char *mark = strstr(report_page_template, DATA_MARK);
    kpi_text findings = {0};
    output *page = add_findings(&(json_writer){.out = &findings, .is_for_page = true}, work, call)
                       ? output_open(path)
                       : NULL;
    const bool ok =
        page && output_write(page, report_page_template, (size_t)(mark - report_page_template)) &&
        output_write_text(page, findings.bytes) &&
        output_write_text(page, mark + strlen(DATA_MARK)) && output_flush(page);
    free(findings.bytes);
    if (!ok)
        output_close(page, false);
    else
        report_note(call->report, "Wrote %s, the report.", path);
    return ok ? page : NULL;
}
